// What the streamline formats share.
import { InputError } from '../../common/errors.js';
import type { Streamlines } from '../../domain/streamlines.js';
import { shown } from '../files.js';
import { readChunks } from '../nifti/bytes.js';

/** A file whose header has been checked. */
export interface StreamlineSource {
  format: 'TRK' | 'TCK' | 'TRX';
  /** The names of its groups, which only TRX has. */
  groupNames: string[];
  /** Whole streamlines, in the file's order. Only a TRX file's one batch has groups. */
  batches(): AsyncGenerator<Batch>;
}

export interface Batch extends Streamlines {
  groups?: Map<string, Uint32Array>;
}

/** A batch, and how many bytes it was made from. */
export interface Decoded {
  batch: Streamlines;
  used: number;
}

export const MOST_STREAMLINE_BYTES = 2 ** 24;
const CHUNK_BYTES = 2 ** 20;

export function refuse(path: string, problem: string): never {
  throw new InputError(`${shown(path)} ${problem}`);
}

export function refuseDamaged(path: string, sign: string): never {
  refuse(path, `is damaged or cut short: ${sign}. Copy or make it again.`);
}

/** Feeds `decode` the bytes from `start` on, and what it left before. Returns how many it never took. */
export async function* decodeChunks(
  path: string,
  start: number,
  decode: (bytes: DataView) => Decoded,
): AsyncGenerator<Streamlines, number> {
  let rest = Buffer.alloc(0);
  let toSkip = start;
  for await (const chunk of readChunks(path, CHUNK_BYTES)) {
    const bytes = Buffer.concat([rest, chunk.subarray(toSkip)]);
    toSkip = Math.max(0, toSkip - chunk.length);
    const { batch, used } = decode(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
    rest = bytes.subarray(used);
    if (rest.length > MOST_STREAMLINE_BYTES) refuseDamaged(path, 'a streamline never ends');
    if (batch.offsets.length > 1) yield batch;
  }
  return rest.length;
}
