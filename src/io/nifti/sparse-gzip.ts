// Gzip for noisy values in a mask. They would barely compress, so they are stored as they are, and
// only the zeros between them are packed. That spares deflating it all.
import { constants, crc32, deflateRawSync } from 'node:zlib';

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
/** In voxels. A stored block holds under 64 KB. */
const LONGEST_BLOCK = 16_000;
/** Zeros are packed in pieces of these many voxels, and any remainder is stored. */
const SHORTEST_PIECE = 8;
const LONGEST_PIECE = 2 ** 14;

const pieces = new Map<number, Uint8Array>();

/** A flushed block starts and ends on a byte and refers to nothing before it, so it fits anywhere. */
function packedZeros(length: number): Uint8Array {
  return (
    pieces.get(length) ??
    pieces
      .set(length, deflateRawSync(new Uint8Array(length), { finishFlush: constants.Z_FULL_FLUSH }))
      .get(length)!
  );
}

function storedBlockHeader(length: number, isLast = false): Uint8Array {
  return Uint8Array.of(Number(isLast), length, length >> 8, ~length, ~length >> 8);
}

/** Packs float32 volumes on one mask. All have the same blocks, so those are laid out once. */
export class SparseGzip {
  /** The whole volume, and then its packed form. */
  private readonly bytes: Uint8Array;
  private readonly volume: Float32Array;
  /** For each stored block: where it goes in `bytes`, and where it starts and ends there. */
  private readonly copies: number[] = [];

  /** @param voxels Ascending, in a volume of `size`. */
  constructor(
    private readonly voxels: Int32Array,
    size: number,
  ) {
    const blocks: [bytes: Uint8Array, at: number][] = [];
    let covered = 0;
    let length = 0;
    let next = 0;
    while (covered < size) {
      let gap = (next < voxels.length ? voxels[next] : size) - covered;
      for (let piece = LONGEST_PIECE; piece >= SHORTEST_PIECE; piece /= 2) {
        for (; gap >= piece; gap -= piece, covered += piece) {
          blocks.push([packedZeros(4 * piece), length]);
          length += packedZeros(4 * piece).length;
        }
      }
      const start = covered;
      covered += gap;
      while (
        next < voxels.length &&
        voxels[next] < Math.min(covered + SHORTEST_PIECE, start + LONGEST_BLOCK)
      )
        covered = voxels[next++] + 1;
      this.copies.push(4 * size + length + 5, 4 * start, 4 * covered);
      blocks.push([storedBlockHeader(4 * (covered - start)), length]);
      length += 5 + 4 * (covered - start);
    }
    this.bytes = new Uint8Array(4 * size + length);
    this.volume = new Float32Array(this.bytes.buffer, 0, size);
    for (const [bytes, at] of blocks) this.bytes.set(bytes, 4 * size + at);
  }

  /** The parts of one file. Each lasts until the next is asked for. */
  *parts(header: Uint8Array, volumes: readonly ArrayLike<number>[]): Generator<Uint8Array> {
    yield Buffer.concat([GZIP_HEADER, storedBlockHeader(header.length), header]);
    let checksum = crc32(header);
    for (const values of volumes) {
      this.fill(values);
      checksum = crc32(this.bytes.subarray(0, this.volume.byteLength), checksum);
      yield this.bytes.subarray(this.volume.byteLength);
    }
    const trailer = Buffer.alloc(8);
    trailer.writeUInt32LE(checksum);
    trailer.writeUInt32LE((header.length + volumes.length * this.volume.byteLength) % 2 ** 32, 4);
    yield Buffer.concat([storedBlockHeader(0, true), trailer]);
  }

  private fill(values: ArrayLike<number>): void {
    const { volume, voxels, bytes, copies } = this;
    for (let index = 0; index < voxels.length; index++) volume[voxels[index]] = values[index];
    for (let at = 0; at < copies.length; at += 3)
      bytes.copyWithin(copies[at], copies[at + 1], copies[at + 2]);
  }
}
