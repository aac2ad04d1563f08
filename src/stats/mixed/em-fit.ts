// The variance components of a linear mixed model, by maximum likelihood and EM (Laird and Ware 1982).
// The fixed effects are taken as known, so this is not REML.
import { factorCholesky, solveCholesky } from '../../math/linear/cholesky.js';
import { type Rows, zeros } from '../../math/matrices.js';
import { dot } from '../../math/vectors.js';
import { type RandomEffects, subjectSums } from './random-effects.js';

export interface RandomEffectsFit extends RandomEffects {
  /** -2 log likelihood before the last step, without the term in 2π. */
  deviance: number;
  converged: boolean;
}

const MOST_ITERATIONS = 2000;
/** In deviance for each scan. */
const TOLERANCE = 1e-5;
/** As a share of the whole variance. */
const LEAST_NOISE = 1e-4;

/** Overwrites `matrix` with its Cholesky factor, and gives its log determinant. */
function invert(matrix: Float64Array, size: number, inverse: Rows): number {
  factorCholesky(matrix, size);
  let determinant = 1;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) inverse[row][column] = Number(row === column);
    solveCholesky(matrix, size, inverse[row]);
    determinant *= matrix[row * (size + 1)];
  }
  return 2 * Math.log(determinant);
}

/**
 * @param residuals About the fixed effects.
 * @param functions Z, as [effect][scan]. The starting values suit columns of about unit size.
 * @param subjects Each one's scans.
 */
export function fitRandomEffects(
  residuals: Float64Array,
  functions: Rows,
  subjects: readonly Int32Array[],
): RandomEffectsFit {
  const size = functions.length;
  const scans = residuals.length;
  const { grams, sides } = subjectSums(residuals, functions, subjects);
  const squares = dot(residuals, residuals);
  let noise = squares / scans / 2;
  let covariance = new Float64Array(size * size).map((_, at) => (at % (size + 1) ? 0 : noise));
  const precision = zeros(size, size);
  const posterior = zeros(size, size);
  const work = new Float64Array(size * size);
  const blup = new Float64Array(size);
  let deviance = Infinity;
  let converged = false;
  for (let iteration = 0; iteration < MOST_ITERATIONS && !converged; iteration++) {
    const relative = covariance.map((value) => value / noise);
    let next = subjects.length * invert(relative, size, precision);
    let explained = 0;
    let left = squares;
    covariance = new Float64Array(size * size);
    for (let subject = 0; subject < subjects.length; subject++) {
      const gram = grams[subject];
      for (let row = 0; row < size; row++)
        for (let column = 0; column <= row; column++)
          work[row * size + column] = gram[row * size + column] + precision[row][column];
      next += invert(work, size, posterior);
      for (let row = 0; row < size; row++) blup[row] = dot(posterior[row], sides[subject]);
      explained += dot(blup, sides[subject]);
      for (let row = 0; row < size; row++)
        for (let column = 0; column < size; column++) {
          const moment = blup[row] * blup[column] + noise * posterior[row][column];
          covariance[row * size + column] += moment / subjects.length;
          left += moment * gram[row * size + column];
        }
    }
    next += scans * Math.log(noise) + (squares - explained) / noise;
    noise = Math.max(left - 2 * explained, LEAST_NOISE * squares) / scans;
    converged = Math.abs(deviance - next) < TOLERANCE * scans;
    deviance = next;
  }
  return { functions, covariance, noise, deviance, converged };
}
