import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative } from 'node:path';
import { InputError, errorCode } from '../common/errors.js';
import { nearest, quote } from '../common/wording.js';

const FILE_FAULTS: Record<string, string> = {
  EACCES: 'permission is denied. Change its permissions',
  EPERM: 'permission is denied. Change its permissions',
  EROFS: 'the file system is read-only. Choose another place',
  ENOSPC: 'the disk is full. Free some space',
  EFBIG: 'the file is larger than this disk or account allows. Choose another place',
  EDQUOT: 'the disk quota is used up. Free some space',
  EISDIR: 'it is a folder. Name a file',
  ENOTDIR: 'part of the path is a file, not a folder. Correct the path',
  ENAMETOOLONG: 'the name is too long. Shorten it',
  ELOOP: 'its links go round in a circle. Repair them',
  ENOENT: 'it does not exist. Correct the path',
  ERR_INVALID_ARG_VALUE: 'the name holds a character that paths cannot. Correct the path',
};

/** A path as messages show it: from the working folder, if it lies inside that. */
export function shown(path: string): string {
  const inner = relative(process.cwd(), path);
  return inner === '' ? '.' : inner.startsWith('..') || isAbsolute(inner) ? path : inner;
}

/** Turns a fault of the file system that the user can mend into a message. */
export function fileFault(verb: 'read' | 'write', path: string, error: unknown): unknown {
  const fault = FILE_FAULTS[errorCode(error) ?? ''];
  return fault ? new InputError(`Cannot ${verb} ${shown(path)}: ${fault}.`) : error;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The size of a file that is about to be read. */
export async function fileSize(path: string): Promise<number> {
  const stats = await stat(path).catch(async (error: unknown) => {
    const beside =
      errorCode(error) === 'ENOENT' ? await readdir(dirname(path)).catch(() => []) : [];
    const name = basename(path);
    const alike = beside.find((other) => other.startsWith(`${name}.`)) ?? nearest(name, beside);
    if (alike === undefined || alike === name) throw fileFault('read', path, error);
    throw new InputError(
      `Cannot read ${shown(path)}: it does not exist. Did you mean ${quote(alike)}?`,
    );
  });
  if (stats.isFile()) return stats.size;
  throw new InputError(`Cannot read ${shown(path)}: it is a folder or a pipe. Name a file.`);
}

/** The file appears whole or not at all. */
export async function writeWhole(
  path: string,
  content: string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<void> {
  const partial = join(dirname(path), `.${randomUUID()}.partial`);
  try {
    await writeFile(partial, content);
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw fileFault('write', path, error);
  }
}
