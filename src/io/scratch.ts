import { randomUUID } from 'node:crypto';
import {
  closeSync,
  existsSync,
  openSync,
  readSync,
  statfsSync,
  unlinkSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { ScratchFile } from '../common/workspace.js';
import { fileFault } from './files.js';

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Of the disk on which the folder is, or will be. */
export function freeBytes(folder: string): number {
  while (!existsSync(folder)) folder = dirname(folder);
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

/** It has no name once it is open, so not even a killed process leaves it behind. */
export function openScratch(folder: string): ScratchFile {
  const guarded = <Result>(work: () => Result): Result => {
    try {
      return work();
    } catch (error) {
      throw fileFault('write', folder, error);
    }
  };
  const path = join(folder, `.${randomUUID()}.partial`);
  const descriptor = guarded(() => openSync(path, 'wx+', 0o600));
  unlinkSync(path);
  let isOpen = true;
  return {
    descriptor,
    write(values, position) {
      const bytes = bytesOf(values);
      for (let done = 0; done < bytes.length;)
        done += guarded(() =>
          writeSync(descriptor, bytes, done, bytes.length - done, position + done),
        );
    },
    read(values, position) {
      const bytes = bytesOf(values);
      let done = 0;
      for (let more = 1; more > 0 && done < bytes.length; done += more)
        more = readSync(descriptor, bytes, done, bytes.length - done, position + done);
      bytes.fill(0, done);
    },
    close() {
      if (isOpen) closeSync(descriptor);
      isOpen = false;
    },
  };
}
