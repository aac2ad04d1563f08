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

/** What each location has held, in the rows that it has seen. */
export class Tally {
  readonly hasZero: Uint8Array;
  /** Whether every value so far is 0 or 1. */
  isBinary = true;
  private readonly first: Float64Array;
  private readonly varies: Uint8Array;

  constructor(size: number) {
    this.first = new Float64Array(size).fill(NaN);
    [this.varies, this.hasZero] = [new Uint8Array(size), new Uint8Array(size)];
  }

  add(row: Row): void {
    const { first, varies, hasZero } = this;
    this.isBinary &&= row.every((value) => value === 0 || value === 1 || Number.isNaN(value));
    for (let location = 0; location < row.length; location++) {
      const value = row[location];
      if (value === 0) hasZero[location] = 1;
      if (Number.isNaN(first[location])) first[location] = value;
      else if (value !== first[location] && !Number.isNaN(value)) varies[location] = 1;
    }
  }

  /** The locations with at least two different values. */
  varying(): Int32Array {
    return indicesWhere(this.varies.length, (location) => this.varies[location] === 1);
  }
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
