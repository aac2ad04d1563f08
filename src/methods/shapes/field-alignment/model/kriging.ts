// A marked set of points as a field: the kernel interpolant of its marks, of unit norm.
import { factorWithRidge, solveCholesky } from '../../../../math/linear/cholesky.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import {
  dot,
  indicesWhere,
  pickFrom,
  scatter,
  times,
  type Vector,
} from '../../../../math/vectors.js';

export interface Kernel {
  kernel: 'gaussian' | 'exponential';
  /** For each mark: its range, and its share of the similarity. */
  ranges: number[];
  shares: number[];
  axes: number;
}

export interface MarkedSet {
  /** One point's coordinates after another's. */
  points: Vector;
  /** [mark][point]. */
  marks: Rows;
}

/** [mark][point]: the field is the sum of the kernel around each point times its weight. */
export interface Cloud {
  points: Vector;
  weights: Rows;
}

/** Keeps points that nearly coincide from making the system singular. */
const NUGGET = 1e-6;

/** [mark][point of the first][point of the second]. */
export function kernelMatrices(
  first: Vector,
  second: Vector,
  { kernel, ranges, axes }: Kernel,
  target = ranges.map(() => zeros(first.length / axes, second.length / axes)),
): Rows[] {
  const isGaussian = kernel === 'gaussian';
  target.forEach((matrix, mark) => {
    const rate = isGaussian ? -1 / ranges[mark] ** 2 : -Math.SQRT2 / ranges[mark];
    matrix.forEach((row, at) => {
      const x = first[axes * at],
        y = first[axes * at + 1],
        z = axes > 2 ? first[axes * at + 2] : 0;
      for (let to = 0, place = 0; to < row.length; to++, place += axes) {
        const squared =
          (second[place] - x) ** 2 +
          (second[place + 1] - y) ** 2 +
          (axes > 2 ? (second[place + 2] - z) ** 2 : 0);
        row[to] = Math.exp(rate * (isGaussian ? squared : Math.sqrt(squared)));
      }
    });
  });
  return target;
}

/** Gives the weights of a set's field under any mask; undefined if no mark that it keeps differs from 0. */
export function kriger(
  { points, marks }: MarkedSet,
  kernel: Kernel,
): (mask: Uint8Array) => Rows | undefined {
  const matrices = kernelMatrices(points, points, kernel);
  return (mask) => {
    const kept = indicesWhere(mask.length, (at) => mask[at] === 1);
    const size = kept.length;
    const system = new Float64Array(kept.length ** 2);
    const weights = marks.map((markValues, mark) => {
      for (let row = 0; row < size; row++) {
        const source = matrices[mark][kept[row]];
        for (let column = 0; column <= row; column++)
          system[row * size + column] = source[kept[column]] + (row === column ? NUGGET : 0);
      }
      const values = pickFrom(markValues, kept);
      const pulls = values.slice();
      solveCholesky(factorWithRidge(system, size), size, pulls);
      // The norm is without the nugget, so that a field is exactly like itself.
      const squares = dot(pulls, values) - NUGGET * dot(pulls, pulls);
      return squares > 0
        ? scatter(times(squares ** -0.5, pulls), kept, new Float64Array(mask.length))
        : undefined;
    });
    return weights.every((markWeights) => markWeights !== undefined) ? weights : undefined;
  };
}

/** The kernel Carbo index, from the matrices between the two sets' points. */
export function similarity(
  matrices: readonly Rows[],
  first: Rows,
  second: Rows,
  { shares }: Kernel,
): number {
  return matrices.reduce(
    (total, matrix, mark) =>
      total +
      shares[mark] *
        matrix.reduce(
          (sum, row, at) =>
            first[mark][at] ? sum + first[mark][at] * dot(row, second[mark]) : sum,
          0,
        ),
    0,
  );
}

export const discrepancy = (index: number): number => Math.max(0, (1 - index) / (1 + index));
