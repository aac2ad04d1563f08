// The bootstrap test of equal means with unequal covariances (James 1954), in a fixed tangent space.
import { factorCholesky, solveCholesky, solved } from '../../math/linear/cholesky.js';
import {
  centred,
  centreOf,
  flatten,
  identity,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../math/matrices.js';
import { addScaled, dot, plus, sum, type Vector } from '../../math/vectors.js';
import { bootstrapRoutine, redrawn } from '../resampling/bootstrap.js';

/** Undefined if it is singular. */
export function factorOf(matrix: Rows): Vector | undefined {
  const factor = flatten(matrix);
  const size = matrix.length;
  return factorCholesky(factor, size) &&
    matrix.every((row, at) => factor[at * (size + 1)] ** 2 > 1e-10 * row[at])
    ? factor
    : undefined;
}

/** vector' × the inverse of a covariance × vector; infinite if that is singular. */
export function mahalanobis(covariance: Rows, vector: Vector): number {
  const factor = factorOf(covariance);
  const pull = vector.slice();
  if (!factor) return Infinity;
  solveCholesky(factor, vector.length, pull);
  return dot(pull, vector);
}

/** With a divisor of n, over n again. */
export function covarianceOfMean(rows: Rows): Rows {
  const centre = centreOf(rows);
  const columns = transpose(rows);
  columns.forEach((column, part) => {
    for (let at = 0; at < column.length; at++)
      column[at] = (column[at] - centre[part]) / rows.length;
  });
  return innerProducts(columns);
}

export function jamesStatistic(groups: readonly Rows[]): number {
  const means = groups.map(centreOf);
  const covariances = groups.map(covarianceOfMean);
  if (groups.length === 2)
    return mahalanobis(
      covariances[0].map((row, at) => plus(row, 1, covariances[1][at])),
      plus(means[0], -1, means[1]),
    );
  const size = means[0].length;
  const total = zeros(size, size);
  const side = new Float64Array(size);
  for (const [group, covariance] of covariances.entries()) {
    const factor = factorOf(covariance);
    const precision = identity(size);
    if (!factor) return Infinity;
    precision.forEach((row, at) => {
      solveCholesky(factor, size, row);
      addScaled(total[at], 1, row);
    });
    addScaled(side, 1, multiplyVector(precision, means[group]));
  }
  const common = solved(flatten(total), side);
  return sum(
    means.map((groupMean, group) => mahalanobis(covariances[group], plus(groupMean, -1, common))),
  );
}

/** Each group is centred, so that the null hypothesis holds. */
export const jamesBootstrap = bootstrapRoutine(
  ['stats/shapes/james.js', 'jamesBootstrap'],
  (groups: readonly Rows[]) => {
    const moved = groups.map(centred);
    return (random) => jamesStatistic(moved.map((group) => redrawn(group, random)));
  },
);
