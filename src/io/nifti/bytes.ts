import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError, errorCode } from '../../common/errors.js';
import { fileFault, shown } from '../files.js';

/** Told by content: files are often renamed without being packed or unpacked. */
export async function isGzipped(path: string): Promise<boolean> {
  const file = await open(path).catch((error: unknown) => {
    throw fileFault('read', path, error);
  });
  const { buffer } = await file.read(Buffer.alloc(2), 0, 2, 0).finally(() => file.close());
  return buffer[0] === 0x1f && buffer[1] === 0x8b;
}

/** Fresh memory is slow to touch, so two buffers take turns: one is read while the other is in use. */
async function* readPlain(path: string, chunkSize: number): AsyncGenerator<Buffer> {
  const file = await open(path);
  let spare = Buffer.allocUnsafe(chunkSize);
  let reading = file.read(Buffer.allocUnsafe(chunkSize));
  try {
    for (
      let { bytesRead, buffer } = await reading;
      bytesRead > 0;
      { bytesRead, buffer } = await reading
    ) {
      [reading, spare] = [file.read(spare), buffer];
      reading.catch(() => {});
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await file.close();
  }
}

/** A file's bytes, unpacked; each chunk lasts until the next. zlib works off the main thread. */
export async function* readChunks(path: string, chunkSize: number): AsyncGenerator<Buffer> {
  const file = (await isGzipped(path))
    ? createReadStream(path, { highWaterMark: chunkSize })
    : undefined;
  try {
    yield* file
      ? (pipeline(file, createGunzip({ chunkSize }), () => {}) as AsyncIterable<Buffer>)
      : readPlain(path, chunkSize);
  } catch (error) {
    if (!errorCode(error)?.startsWith('Z_')) throw fileFault('read', path, error);
    throw new InputError(
      `${shown(path)} is damaged or cut short: it cannot be unpacked. Copy or make it again.`,
    );
  } finally {
    file?.destroy();
  }
}

export async function readStart(path: string, length: number): Promise<Buffer> {
  let start = Buffer.alloc(0);
  for await (const chunk of readChunks(path, 1024)) {
    start = Buffer.concat([start, chunk]);
    if (start.length >= length) break;
  }
  return start.subarray(0, length);
}
