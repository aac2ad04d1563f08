// The pivotal statistic of a planar mean shape (Amaral, Dryden and Wood 2007). Complex vectors are held
// as x, y pairs, on which a Hermitian matrix is a symmetric one with each eigenvalue twice.
import { solveLower } from '../../math/linear/cholesky.js';
import { eigendecomposition } from '../../math/linear/eigendecomposition.js';
import {
  combine,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
} from '../../math/matrices.js';
import { dot, plus, times, type Vector } from '../../math/vectors.js';
import { quarterTurn, rotationOnto, turned } from '../manifolds/shapes.js';
import { factorOf } from './james.js';

export interface Pivot {
  mean: Vector;
  /** A candidate's statistic is the sum of its squared products with these. Absent if they are singular. */
  roots?: Rows;
}

/** Σ weight × z z*. */
export function hermitian(points: Rows, weights?: Vector): Rows {
  const scaled = weights ? points.map((point, at) => times(Math.sqrt(weights[at]), point)) : points;
  return innerProducts(transpose([...scaled, ...scaled.map(quarterTurn)]));
}

/** z × (z* candidate): the point turned to the candidate, times its cosine. */
export function pullOn(candidate: Vector, point: Vector): Vector {
  const twin = quarterTurn(point);
  return combine([dot(point, candidate), dot(twin, candidate)], [point, twin]);
}

export function pivotOf(points: Rows): Pivot {
  const { values, vectors } = eigendecomposition(hermitian(points));
  const [mean] = vectors;
  const others = vectors.slice(2);
  const pulls = points.map((point) => pullOn(mean, point));
  const scaled = others.map((eigenvector, at) =>
    times(1 / (values[0] - values[at + 2]), eigenvector),
  );
  const factor = factorOf(
    innerProducts(innerProducts(scaled, [...pulls, ...pulls.map(quarterTurn)])).map((row) =>
      times(0.5, row),
    ),
  );
  if (!factor) return { mean };
  const columns = transpose(others);
  for (const column of columns) solveLower(factor, others.length, column);
  return { mean, roots: transpose(columns) };
}

export function pivotStatistic({ roots }: Pivot, candidate: Vector): number {
  const parts = roots && multiplyVector(roots, candidate);
  return parts ? dot(parts, parts) : Infinity;
}

/** The least summed statistic over candidates, and the one that has it. */
export function commonMean(pivots: readonly Pivot[]): { statistic: number; mean: Vector } {
  if (pivots.some(({ roots }) => !roots)) return { statistic: Infinity, mean: pivots[0].mean };
  const { values, vectors } = eigendecomposition(
    innerProducts(transpose(pivots.flatMap(({ roots }) => roots!))).map((row) => times(-1, row)),
    () => 1,
  );
  return { statistic: Math.max(0, -values[0]), mean: vectors[0] };
}

/** Moves points by the unitary map that takes one shape to another, and leaves alone all at right angles to both. */
export function carried(points: Rows, from: Vector, to: Vector): Rows {
  const near = turned(to, rotationOnto(from, to, 2));
  const middle = times(1 / Math.sqrt(2 + 2 * dot(from, near)), plus(from, 1, near));
  const mirrored = (point: Vector, normal: Vector): Vector =>
    plus(point, -2, pullOn(point, normal));
  return points.map((point) => mirrored(mirrored(point, from), middle));
}
