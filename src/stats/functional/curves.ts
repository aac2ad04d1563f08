// Curves that are seen at some positions only, and the knots on which their models are held.
import type { Rows } from '../../math/matrices.js';
import { evenlySpaced, indicesWhere, pickFrom } from '../../math/vectors.js';

export interface Curve {
  /** Where it was seen, as places in a list of positions that all curves share. */
  points: Int32Array;
  values: Float64Array;
}

export function observedPart(profile: Float64Array): Curve {
  const points = indicesWhere(profile.length, (node) => !Number.isNaN(profile[node]));
  return { points, values: pickFrom(profile, points) };
}

/** The ascending positions themselves or, if there are too many, `most` evenly spaced ones. */
export function knotsFor(positions: Float64Array, most: number): Float64Array {
  return positions.length <= most ? positions : evenlySpaced(positions[0], positions.at(-1)!, most);
}

/** Straight lines between two or more knots, held level beyond them. */
export class Interpolation {
  /** For each position, the knot before it, and the weight of the knot after. */
  readonly before: Int32Array;
  readonly onward: Float64Array;

  constructor(
    readonly knots: Float64Array,
    readonly positions: Float64Array,
  ) {
    this.before = new Int32Array(positions.length);
    this.onward = positions.map((position, point) => {
      let knot = 0;
      while (knot + 2 < knots.length && knots[knot + 1] <= position) knot++;
      this.before[point] = knot;
      return Math.max(0, Math.min(1, (position - knots[knot]) / (knots[knot + 1] - knots[knot])));
    });
  }

  at(atKnots: Float64Array, point: number): number {
    const knot = this.before[point];
    return atKnots[knot] + this.onward[point] * (atKnots[knot + 1] - atKnots[knot]);
  }

  apply(atKnots: Float64Array): Float64Array {
    const values = new Float64Array(this.positions.length);
    for (let point = 0; point < values.length; point++) values[point] = this.at(atKnots, point);
    return values;
  }

  /** The transpose: adds each value to the two knots around its point. */
  spread(points: Int32Array, values: Float64Array, target: Float64Array): void {
    for (let index = 0; index < points.length; index++) {
      const knot = this.before[points[index]];
      const onward = this.onward[points[index]] * values[index];
      target[knot] += values[index] - onward;
      target[knot + 1] += onward;
    }
  }
}

/** Scans with their rows of the design. */
export interface SparseData {
  curves: readonly Curve[];
  grid: Interpolation;
  /** [scan][column]. */
  rows: Rows;
}

/** Where each curve begins when all are laid end to end, and then their whole length. */
export function pointStarts(curves: readonly Curve[]): number[] {
  const starts = [0];
  for (const { points } of curves) starts.push(starts.at(-1)! + points.length);
  return starts;
}

/** @param coefficients Column by column within each knot. */
export function fittedValues(
  { curves, grid, rows }: SparseData,
  scan: number,
  coefficients: Float64Array,
): Float64Array {
  const row = rows[scan];
  const { points } = curves[scan];
  const fitted = new Float64Array(points.length);
  for (let index = 0; index < points.length; index++) {
    const first = grid.before[points[index]] * row.length;
    const onward = grid.onward[points[index]];
    for (let at = first; at < first + row.length; at++)
      fitted[index] +=
        row[at - first] *
        ((1 - onward) * coefficients[at] + onward * coefficients[at + row.length]);
  }
  return fitted;
}

export function residualCurve(data: SparseData, scan: number, coefficients: Float64Array): Curve {
  const { points, values } = data.curves[scan];
  const fitted = fittedValues(data, scan, coefficients);
  return { points, values: fitted.map((value, at) => values[at] - value) };
}
