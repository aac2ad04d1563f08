import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../common/errors.js';
import { PACKAGE_ROOT } from '../common/package.js';
import { fileFault, shown } from '../io/files.js';
import { streams } from './streams.js';

const FOLDERS = ['data-samples', 'pipelines'];

/** An installed package's own folder is no place for results. */
export function copySamples(folder: string): void {
  const taken = FOLDERS.map((name) => join(folder, name)).find(existsSync);
  if (taken)
    throw new InputError(
      `${shown(taken)} is already there, and is left as it is. Name another folder.`,
    );
  for (const name of FOLDERS) {
    try {
      cpSync(fileURLToPath(new URL(name, PACKAGE_ROOT)), join(folder, name), { recursive: true });
    } catch (error) {
      for (const copied of FOLDERS) rmSync(join(folder, copied), { recursive: true, force: true });
      throw fileFault('write', join(folder, name), error);
    }
  }
  streams.stdout.write(
    `Wrote simulated data and example pipelines. Try: voxtract run ${join(folder, 'pipelines', 'demo.yaml')}\n`,
  );
}
