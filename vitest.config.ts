import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Tests get the built library, which Node runs itself: Vitest's rewritten modules are much slower. */
function builtModule(source: string, importer = ''): string | undefined {
  const inSource = relative('src', resolve(dirname(importer), source));
  const built = resolve('dist', inSource);
  return source.startsWith('.') && !inSource.startsWith('..') && existsSync(built)
    ? built
    : undefined;
}

/** Vitest starts with the longest files, and these are short but slow. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification): number =>
      Number(/(install|commands|manual|every-stage)\.test/.test(moduleId));
    return (await super.sort(files)).sort((first, second) => isSlow(second) - isSlow(first));
  }
}

export default defineConfig({
  plugins: [{ name: 'built-library', enforce: 'pre', resolveId: builtModule }],
  test: {
    include: ['test/**/*.test.ts'],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    // The library is then loaded, and its hot loops compiled, once a worker.
    isolate: false,
  },
});
