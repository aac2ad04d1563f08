// Changes to the pools and designs, for the stages that flip signs.
import { range, standardDeviation } from '../../src/math/vectors.js';
import type { Pool } from './data.js';
import { type Design, units } from './designs.js';

const COPIES = 20;

/** Draws from many copies of the pool, so that a study can be larger than it. */
export function enlarged(design: Design): Design {
  return (pool, random) =>
    design({ ...pool, rows: range(COPIES).flatMap(() => pool.rows) }, random);
}

/** Compares two groups' change over time, with no term for each subject. */
export function slopes(first: number, second: number): Design {
  const design = units(first, second, true);
  return (pool, random) => ({ ...design(pool, random), formula: '~ group + years + change' });
}

/** The locations that vary and are inside the mask. */
export function varyingLocations({ rows, space }: Pool): number[] {
  return range(rows[0].length).filter(
    (at) => (space.mask?.[at] ?? 1) && standardDeviation(rows.map((row) => row[at])) > 0,
  );
}

function positionOf({ space: { surface, shape } }: Pool, at: number): number[] {
  if (surface) return range(3).map((axis) => surface.vertices[3 * at + axis]);
  if (!shape) return [at];
  return [
    at % shape[0],
    Math.floor(at / shape[0]) % shape[1],
    Math.floor(at / shape[0] / shape[1]),
  ];
}

/** Those locations, nearest first to the middle one. */
export function outwards(pool: Pool): number[] {
  const inside = varyingLocations(pool);
  const centre = positionOf(pool, inside[Math.floor(inside.length / 2)]);
  const distances = new Map(
    inside.map((at) => [
      at,
      Math.hypot(...positionOf(pool, at).map((x, axis) => x - centre[axis])),
    ]),
  );
  return inside.sort((first, second) => distances.get(first)! - distances.get(second)!);
}

export function maskOf({ rows }: Pool, locations: readonly number[]): Float64Array {
  const mask = new Float64Array(rows[0].length);
  for (const at of locations) mask[at] = 1;
  return mask;
}
