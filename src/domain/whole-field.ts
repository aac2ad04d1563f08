// Fields for models that take each observation whole: an image, or all its profiles end to end.
import type { Rows } from '../math/matrices.js';
import { indicesWhere, range } from '../math/vectors.js';
import { type AnyRows, blocksOf, locationCount } from './any-rows.js';
import type { Domain } from './domain.js';
import { type Field, keepLocations, type Row } from './field.js';
import { TractDomain } from './tract-domain.js';
import { bridgeGaps, type Tract } from './tract.js';

/** The locations that are one metric of one tract. */
export interface Stretch {
  tract: string;
  metric: string;
  start: number;
  nodes: number[];
  positions: number[];
}

export interface WholeSpace {
  domain: Domain;
  /** Only with profiles. */
  stretches?: Stretch[];
}

export type WholeField = Field & WholeSpace;

export function joinProfiles(tracts: readonly Tract[]): WholeField {
  const stretches: Stretch[] = [];
  const parts: Rows[] = [];
  const along: number[] = [];
  const places: number[] = [];
  for (const { name, nodes, positions, metrics } of tracts)
    for (const [metric, profiles] of metrics) {
      stretches.push({
        tract: name,
        metric,
        start: places.length,
        nodes: [...nodes],
        positions: [...positions],
      });
      parts.push(profiles);
      const offset = (along.at(-1) ?? 0) - positions[0];
      for (const position of positions) places.push(along.push(position + offset) - 1);
      // A node that is left out keeps the stretches apart.
      along.push(along.at(-1)! + 1);
    }
  const rows = range(parts[0].length).map((scan) => {
    const row = new Float64Array(places.length);
    parts.forEach((profiles, at) => row.set(profiles[scan], stretches[at].start));
    return row;
  });
  return {
    domain: new TractDomain(Float64Array.from(along), Int32Array.from(places)),
    rows,
    stretches,
  };
}

export function partOf<Values extends Row>(row: Values, { start, nodes }: Stretch): Values {
  return row.subarray(start, start + nodes.length) as Values;
}

export function countGaps(rows: readonly Row[]): number {
  let count = 0;
  for (const row of rows)
    for (let at = 0; at < row.length; at++) count += Number(Number.isNaN(row[at]));
  return count;
}

/** Of the values that are there. */
export function locationMeans(rows: AnyRows): Float64Array {
  const sums = new Float64Array(locationCount(rows));
  const counts = new Int32Array(locationCount(rows));
  for (const { start, rows: block } of blocksOf(rows))
    for (const row of block)
      for (let at = 0; at < row.length; at++) {
        if (Number.isNaN(row[at])) continue;
        sums[start + at] += row[at];
        counts[start + at]++;
      }
  return sums.map((sum, at) => sum / counts[at]);
}

/** In place. A profile that is wholly missing stays so. */
export function bridgeStretches(rows: readonly Row[], stretches: readonly Stretch[] = []): void {
  for (const stretch of stretches)
    for (const row of rows) {
      const profile = partOf(row, stretch);
      if (profile.includes(NaN))
        profile.set(bridgeGaps(Float64Array.from(profile), Float64Array.from(stretch.positions)));
    }
}

/** Leaves out the locations at which an image has a gap, and says how many. */
export function dropGaps(field: Field): number {
  const { size } = field.domain;
  const gaps = new Uint8Array(field.domain.size);
  for (const row of field.rows)
    for (let at = 0; at < size; at++) if (Number.isNaN(row[at])) gaps[at] = 1;
  keepLocations(
    field,
    indicesWhere(size, (at) => gaps[at] === 0),
  );
  return size - field.domain.size;
}

/** Subtracts `means` in place. Any gap becomes 0, and so the mean. */
export function centre(rows: readonly Row[], means: ArrayLike<number>): void {
  for (const row of rows)
    for (let at = 0; at < row.length; at++) row[at] = row[at] - means[at] || 0;
}

/**
 * Divides centred rows, in place, so that no metric outweighs another for its units alone; or so that
 * every location has the same variance. Gives the divisors.
 */
export function balance({ rows, stretches = [] }: WholeField, eachLocation: boolean): Float64Array {
  const variances = new Float64Array(rows[0].length);
  const metrics = new Set(stretches.map(({ metric }) => metric));
  if (!eachLocation && metrics.size < 2) return variances.fill(1);
  for (const row of rows)
    for (let at = 0; at < row.length; at++) variances[at] += (row[at] ** 2 || 0) / rows.length;
  for (const metric of eachLocation ? [] : metrics) {
    const parts = stretches
      .filter((stretch) => stretch.metric === metric)
      .map((stretch) => partOf(variances, stretch));
    const values = parts.flatMap((part) => [...part]);
    const pooled = values.reduce((sum, value) => sum + value) / values.length;
    for (const part of parts) part.fill(pooled);
  }
  const divisors = variances.map((variance) => Math.sqrt(variance) || 1);
  for (const row of rows) for (let at = 0; at < row.length; at++) row[at] /= divisors[at];
  return divisors;
}
