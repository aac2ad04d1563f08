import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { readImage } from '../../src/index.js';

export const sample = (path) => resolve('data-samples', path);

/** A folder that lasts for one test, holding `files`. */
export function scratch(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'voxtract-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content as string);
  }
  return folder;
}

export const summaryIn = (folder) => JSON.parse(readFileSync(join(folder, 'summary.json'), 'utf8'));
export const outputPath = (folder, key) => join(folder, summaryIn(folder).outputs[key]);
export const outputMap = async (folder, key) => (await readImage(outputPath(folder, key))).data;

export const diagonal = (x, y = x, z = x) => [
  [x, 0, 0, 0],
  [0, y, 0, 0],
  [0, 0, z, 0],
  [0, 0, 0, 1],
];

/** The hash of each of a stage's files, and its headlines. */
export function resultsIn(folder, except = '') {
  const { outputs, results, warnings } = summaryIn(folder);
  const hashOf = (key) =>
    createHash('sha256')
      .update(readFileSync(outputPath(folder, key)))
      .digest('hex');
  return {
    results,
    warnings,
    files: Object.keys(outputs)
      .filter((key) => key !== except)
      .map((key) => [key, hashOf(key)]),
  };
}
