// Reads observations × locations, whether or not they are all in memory.
import { range } from '../math/vectors.js';
import type { Domain } from './domain.js';
import type { Row } from './field.js';
import type { Block, BlockedRows } from './stored-rows.js';

export type AnyRows = readonly Row[] | BlockedRows;

export interface AnyField {
  domain: Domain;
  rows: AnyRows;
}

export function locationCount(rows: AnyRows): number {
  return 'blockAt' in rows ? rows.size : rows[0].length;
}

function blockAt(rows: AnyRows, location: number): Block {
  return 'blockAt' in rows ? rows.blockAt(location) : { start: 0, rows };
}

export function* blocksOf(rows: AnyRows): Generator<Block> {
  for (let start = 0; start < locationCount(rows);) {
    const block = blockAt(rows, start);
    start += block.rows[0].length;
    yield block;
  }
}

export function hasGaps(rows: AnyRows): boolean {
  for (const block of blocksOf(rows)) if (block.rows.some((row) => row.includes(NaN))) return true;
  return false;
}

/** For the few methods that need all at once. Their stages never store rows. */
export function inMemory(rows: AnyRows): Row[] {
  if ('blockAt' in rows) throw new Error('This method cannot work in blocks.');
  return [...rows];
}

export function reordered(rows: AnyRows, order: readonly number[]): AnyRows {
  const pick = (source: readonly Row[]): Row[] => order.map((row) => source[row]);
  if (!('blockAt' in rows)) return pick(rows);
  let last: [given: Block, picked: Block] | undefined;
  return {
    length: order.length,
    size: rows.size,
    blockAt(location) {
      const block = rows.blockAt(location);
      if (last?.[0] !== block) last = [block, { start: block.start, rows: pick(block.rows) }];
      return last[1];
    },
  };
}

/** [location][observation]. Fast for ascending locations. */
export function columnsAt(rows: AnyRows, locations: readonly number[]): Float64Array[] {
  return locations.map((location) => {
    const block = blockAt(rows, location);
    const column = new Float64Array(rows.length);
    for (let row = 0; row < column.length; row++)
      column[row] = block.rows[row][location - block.start];
    return column;
  });
}

export function evenSample(rows: AnyRows, most: number): Float64Array[] {
  const size = locationCount(rows);
  const count = Math.min(locationCount(rows), most);
  return columnsAt(
    rows,
    range(count).map((index) => Math.floor((index * size) / count)),
  );
}

const TURNED_AT_ONCE = 128;

/** Reads one location across all rows. Fast when locations are asked for in ascending order. */
export class LocationReader {
  private readonly values: Float64Array;
  private readonly views: Float64Array[];
  private start = 0;
  private end = 0;

  constructor(private readonly rows: AnyRows) {
    const count = rows.length;
    this.values = new Float64Array(TURNED_AT_ONCE * count);
    this.views = range(TURNED_AT_ONCE).map((slot) =>
      this.values.subarray(slot * count, (slot + 1) * count),
    );
  }

  /** The result is valid until the next call, and must not be changed. */
  read(location: number): Float64Array {
    if (location < this.start || location >= this.end) this.load(location);
    return this.views[location - this.start];
  }

  private load(location: number): void {
    const { start, rows } = blockAt(this.rows, location);
    const { values } = this;
    const first = location - start;
    const length = Math.min(TURNED_AT_ONCE, rows[0].length - first);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      for (let slot = 0; slot < length; slot++)
        values[slot * rows.length + index] = row[first + slot];
    }
    this.start = location;
    this.end = location + length;
  }
}
