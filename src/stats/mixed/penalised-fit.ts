// Penalised least squares from its sums, with the penalties chosen by REML. As a mixed model, the
// penalised coefficients are random effects, and their estimates are BLUPs.
import { factorWithRidge, solveCholesky } from '../../math/linear/cholesky.js';
import { addScaled, dot, mean, argmin, range, sum } from '../../math/vectors.js';

export interface LeastSquaresSums {
  /** The lower triangle of X'X, flat; X'y; y'y; and the number of rows. */
  gram: Float64Array;
  side: Float64Array;
  squares: number;
  count: number;
}

/** @param penalties Flat matrices on separate coefficients, each with its rank. @param fixed Their common weight, in place of REML's. */
export function fitPenalised(
  { gram, side, squares, count }: LeastSquaresSums,
  penalties: readonly [matrix: Float64Array, rank: number][],
  fixed?: number,
): Float64Array {
  const size = side.length;
  const unit = mean(range(size).map((at) => gram[at * (size + 1)]));
  const fitAt = (logs: ArrayLike<number>): { coefficients: Float64Array; deviance: number } => {
    const matrix = gram.slice();
    const coefficients = side.slice();
    penalties.forEach(([penalty], at) => addScaled(matrix, unit * Math.exp(logs[at]), penalty));
    const factor = factorWithRidge(matrix, size);
    solveCholesky(factor, size, coefficients);
    const left = Math.max(squares - dot(coefficients, side), 1e-12 * squares, 1e-300);
    const free = size - sum(penalties.map(([, rank]) => rank));
    return {
      coefficients,
      // -2 log restricted likelihood, with the noise profiled out, up to a constant.
      deviance:
        Math.max(1, count - free) * Math.log(left) +
        2 * sum(range(size).map((at) => Math.log(factor[at * (size + 1)]))) -
        sum(penalties.map(([, rank], at) => rank * logs[at])),
    };
  };
  let logs = penalties.map(() => Math.log(fixed ?? 1));
  for (const step of fixed === undefined ? [4, 1, 0.25] : [])
    for (const at of penalties.keys()) {
      const trials = range(7).map((offset) => logs.with(at, logs[at] + (offset - 3) * step));
      logs = trials[argmin(trials.map((trial) => fitAt(trial).deviance))];
    }
  return fitAt(logs).coefficients;
}
