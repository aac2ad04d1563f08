import { indicesWhere } from '../math/vectors.js';
import type { Domain } from './domain.js';

/** One observation's values. Float32 only where that loses nothing. NaN is missing. */
export type Row = Float32Array | Float64Array;

/** Observations × locations. Rows are separate arrays, so no single one nears a size limit. */
export interface Field<Space extends Domain = Domain> {
  domain: Space;
  rows: Row[];
}

/** Turns infinities, and zeros if asked, into NaN. */
export function markMissing(row: Row, zerosAreMissing: boolean): void {
  for (let location = 0; location < row.length; location++) {
    const value = row[location];
    if (!Number.isFinite(value) || (zerosAreMissing && value === 0)) row[location] = NaN;
  }
}

/** The locations that hold at least two different values. */
export function varyingLocations({ domain, rows }: Field): Int32Array {
  const first = new Float64Array(domain.size).fill(NaN);
  const varies = new Uint8Array(domain.size);
  for (const row of rows) {
    for (let location = 0; location < row.length; location++) {
      const value = row[location];
      if (Number.isNaN(first[location])) first[location] = value;
      else if (value !== first[location] && !Number.isNaN(value)) varies[location] = 1;
    }
  }
  return indicesWhere(domain.size, (location) => varies[location] === 1);
}

/** Drops all other locations, in place and row by row, so that the field is never held twice. */
export function keepLocations(field: Field, locations: Int32Array): void {
  if (locations.length === field.domain.size) return;
  field.domain = field.domain.subset(locations);
  field.rows.forEach((row, index) => {
    for (let kept = 0; kept < locations.length; kept++) row[kept] = row[locations[kept]];
    field.rows[index] = row.slice(0, locations.length);
  });
}

const BLOCK = 128;

/** Reads one location across all rows. Fast when locations are asked for in ascending order. */
export class LocationReader {
  private readonly block: Float64Array;
  private readonly views: Float64Array[];
  private start = -BLOCK;

  constructor(private readonly rows: readonly Row[]) {
    const count = rows.length;
    this.block = new Float64Array(BLOCK * count);
    this.views = Array.from({ length: BLOCK }, (_, slot) =>
      this.block.subarray(slot * count, (slot + 1) * count),
    );
  }

  /** The result is valid until the next call, and must not be changed. */
  read(location: number): Float64Array {
    if (location < this.start || location >= this.start + BLOCK) this.load(location);
    return this.views[location - this.start];
  }

  private load(start: number): void {
    const { rows, block } = this;
    const length = Math.min(BLOCK, rows[0].length - start);
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      for (let slot = 0; slot < length; slot++)
        block[slot * rows.length + index] = row[start + slot];
    }
    this.start = start;
  }
}
