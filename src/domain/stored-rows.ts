// Observations × locations in a scratch file: written an observation at a time, and read a block of locations at a time.
import type { ScratchFile } from '../common/workspace.js';
import { pickInto, range } from '../math/vectors.js';
import type { Row } from './field.js';

/** Consecutive locations of every observation. */
export interface Block {
  start: number;
  rows: readonly Row[];
}

/** Rows that are not all in memory. */
export interface BlockedRows {
  /** How many observations, and how many locations. */
  readonly length: number;
  readonly size: number;
  /** The block that holds a location. It is valid until the next call. */
  blockAt(location: number): Block;
}

const FEWEST_LOCATIONS = 128;

export function blockLocations(blockBytes: number, bytesPerLocation: number): number {
  return Math.max(FEWEST_LOCATIONS, Math.floor(blockBytes / bytesPerLocation));
}

export class StoredRows implements BlockedRows {
  private readonly width: number;
  private readonly values: Row;
  /** The stored locations that are in use, and where each block's begin among those. */
  private kept: Int32Array;
  private starts: number[] = [];
  private loaded?: Block;

  constructor(
    private readonly file: ScratchFile,
    readonly length: number,
    size: number,
    private readonly Type: typeof Float32Array | typeof Float64Array,
    blockBytes: number,
  ) {
    this.width = Math.min(size, blockLocations(blockBytes, length * Type.BYTES_PER_ELEMENT));
    this.values = new Type(length * this.width);
    this.kept = new Int32Array(size).map((_, location) => location);
    this.keep(this.kept);
  }

  get size(): number {
    return this.kept.length;
  }

  put(observation: number, given: Row): void {
    const { width, length, Type } = this;
    const row = given instanceof Type ? given : new Type(given);
    for (let start = 0; start < row.length; start += width)
      this.file.write(
        row.subarray(start, start + width),
        (start * length + observation * width) * Type.BYTES_PER_ELEMENT,
      );
  }

  /** Drops all other locations. */
  keep(locations: Int32Array): void {
    const kept = (this.kept = locations.map((location) => this.kept[location]));
    this.loaded = undefined;
    this.starts = [];
    for (let at = 0; at < kept.length; at++)
      if (at === 0 || this.blockOf(kept[at]) !== this.blockOf(kept[at - 1])) this.starts.push(at);
  }

  blockAt(location: number): Block {
    const { loaded, width, values, starts } = this;
    if (loaded && location >= loaded.start && location < loaded.start + loaded.rows[0].length)
      return loaded;
    const at = starts.findLastIndex((start) => start <= location);
    const block = this.blockOf(this.kept[starts[at]]);
    const places = this.kept
      .subarray(starts[at], starts[at + 1])
      .map((stored) => stored - block * width);
    this.file.read(values, block * values.byteLength);
    const rows = range(this.length).map((observation) => {
      const row = values.subarray(observation * width, (observation + 1) * width);
      return places.length === width ? row : pickInto(row, places, row).subarray(0, places.length);
    });
    return (this.loaded = { start: starts[at], rows });
  }

  private blockOf(stored: number): number {
    return Math.floor(stored / this.width);
  }
}
