import { execFileSync, spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { findPython } from '../../validation/peers.js';

export const COMMAND = resolve('dist/cli/main.js');

export function voxtract(words, cwd = '.', variables = {}) {
  const env = { ...process.env, ...variables };
  return spawnSync(process.execPath, [COMMAND, ...words], { cwd, env, encoding: 'utf8' });
}

export const flags = (options) =>
  Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);

let interpreter;

/** Runs `script` with `given` set to the input, and returns what it leaves in `result`. */
export function python(script, given = null) {
  interpreter ??= findPython('numpy', 'nibabel');
  const program = `import json, sys\nimport numpy as np\ngiven = json.load(sys.stdin)\n${script}\nprint(json.dumps(result, default=lambda a: a.tolist()))`;
  const input = JSON.stringify(given, (_, value) =>
    ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value,
  );
  const output = execFileSync(interpreter, ['-W', 'ignore', '-c', program], {
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return JSON.parse(output.replace(/-?Infinity|NaN/g, 'null'));
}
