import { readFileSync } from 'node:fs';

/** This file is two folders deep in the source, in the library and in the bundled command. */
export const PACKAGE_ROOT = new URL('../../', import.meta.url);

export const { version } = JSON.parse(
  readFileSync(new URL('package.json', PACKAGE_ROOT), 'utf8'),
) as { version: string };
