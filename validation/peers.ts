// Finds the independent programs against which tests, validation and benchmarks run.
import { execFileSync, spawnSync } from 'node:child_process';

export function hasProgram(name: string): boolean {
  return spawnSync(name, ['--version']).error === undefined;
}

export function hasRPackage(name: string): boolean {
  return spawnSync('Rscript', ['-e', `library(${name})`]).status === 0;
}

const pythons = new Map<string, string | undefined>();

/** A Python that has all of `modules`. Debian's packages belong to its own, not to the first on PATH. */
export function findPython(...modules: string[]): string | undefined {
  const script = `import ${modules.join(', ')}`;
  const candidates = [process.env.PYTHON, 'python3', '/usr/bin/python3'].filter(
    (name) => name !== undefined,
  );
  if (!pythons.has(script))
    pythons.set(
      script,
      candidates.find((name) => spawnSync(name, ['-c', script]).status === 0),
    );
  return pythons.get(script);
}

/** What an R expression prints as numbers, with the package `shapes` loaded. */
export function fromShapes(expression: string): Float64Array {
  const script = `options(rgl.useNULL = TRUE); suppressMessages(library(shapes)); data(steroids); cat(${expression})`;
  return Float64Array.from(
    execFileSync('Rscript', ['-e', script], { encoding: 'utf8' }).split(' '),
    Number,
  );
}
