// The covariance of one subject's visits: random coefficients of a few functions of time, and noise.
import { nodeShares } from '../../../../domain/tract.js';
import { factorCholesky, solveCholesky, solveLower } from '../../../../math/linear/cholesky.js';
import { componentsFor, principalComponents } from '../../../../math/linear/components.js';
import { type Rows, rowsOf, transpose, zeros } from '../../../../math/matrices.js';
import { dot, evenlySpaced, pickFrom } from '../../../../math/vectors.js';
import { smoothCovariance, sumPairs } from '../../../../stats/functional/covariance-surface.js';
import { Interpolation } from '../../../../stats/functional/curves.js';

export interface VisitCovariance {
  /** [function][scan]. They are orthonormal over time. */
  functions: Rows;
  /** Of their coefficients, flat. */
  covariance: Float64Array;
  noise: number;
  /** Schwarz's criterion: less is better. */
  criterion: number;
  converged: boolean;
}

const TIME_KNOTS = evenlySpaced(0, 1, 26);
const TIME_BANDWIDTHS = [0.1, 0.2, 0.4];
const TIME_VARIANCE_SHARE = 0.9;
const MOST_ITERATIONS = 2000;
/** In deviance for each scan. */
const TOLERANCE = 1e-5;
/** As a share of the whole variance. */
const LEAST_NOISE = 1e-4;

/** A random intercept and slope. */
export function lineFunctions(times: Float64Array): Rows {
  return [times.map(() => 1), times.map((time) => Math.sqrt(12) * (time - 0.5))];
}

/** The leading eigenfunctions of the smoothed covariance. @param subjects Each one's scans. */
export function componentFunctions(
  residuals: Float64Array,
  times: Float64Array,
  subjects: readonly Int32Array[],
): Rows {
  const grid = new Interpolation(TIME_KNOTS, times);
  const curves = subjects.map((points) => ({ points, values: pickFrom(residuals, points) }));
  const { functions } = principalComponents(
    smoothCovariance(sumPairs(curves, grid), TIME_BANDWIDTHS),
    nodeShares(TIME_KNOTS),
    (variances) => componentsFor(variances, TIME_VARIANCE_SHARE),
  );
  return functions.map((eigenfunction) => grid.apply(eigenfunction));
}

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

/** Maximum likelihood by EM (Laird and Ware 1982). */
export function fitVisitCovariance(
  residuals: Float64Array,
  functions: Rows,
  subjects: readonly Int32Array[],
): VisitCovariance {
  const size = functions.length;
  const scans = residuals.length;
  const grams = zeros(subjects.length, size * size);
  const sides = zeros(subjects.length, size);
  subjects.forEach((subjectScans, subject) => {
    for (const scan of subjectScans)
      for (let row = 0; row < size; row++) {
        sides[subject][row] += functions[row][scan] * residuals[scan];
        for (let column = 0; column < size; column++)
          grams[subject][row * size + column] += functions[row][scan] * functions[column][scan];
      }
  });
  const squares = dot(residuals, residuals);
  let noise = squares / scans / 2;
  let covariance = new Float64Array(size * size).map((_, at) => (at % (size + 1) ? 0 : noise));
  const precision = zeros(size, size);
  const posterior = zeros(size, size);
  const work = new Float64Array(size * size);
  const effects = new Float64Array(size);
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
      for (let row = 0; row < size; row++) effects[row] = dot(posterior[row], sides[subject]);
      explained += dot(effects, sides[subject]);
      for (let row = 0; row < size; row++)
        for (let column = 0; column < size; column++) {
          const moment = effects[row] * effects[column] + noise * posterior[row][column];
          covariance[row * size + column] += moment / subjects.length;
          left += moment * gram[row * size + column];
        }
    }
    next += scans * Math.log(noise) + (squares - explained) / noise;
    noise = Math.max(left - 2 * explained, LEAST_NOISE * squares) / scans;
    converged = Math.abs(deviance - next) < TOLERANCE * scans;
    deviance = next;
  }
  const criterion = deviance + ((size * (size + 1)) / 2) * Math.log(subjects.length);
  return { functions, covariance, noise, criterion, converged };
}

/** Gives the function that makes scans independent, with variance 1. Values past the scans are kept. */
export function whitener(
  { functions, covariance, noise }: Pick<VisitCovariance, 'functions' | 'covariance' | 'noise'>,
  subjects: readonly Int32Array[],
): (values: Float64Array) => Float64Array {
  const size = functions.length;
  const byScan = transpose(functions);
  const rows = rowsOf(covariance, size);
  const factors = subjects.map((scans) => {
    const matrix = new Float64Array(scans.length ** 2);
    scans.forEach((scan, row) => {
      matrix[row * (scans.length + 1)] = noise;
      for (let at = 0; at < size; at++) {
        const loading = dot(rows[at], byScan[scan]);
        for (let column = 0; column <= row; column++)
          matrix[row * scans.length + column] += loading * functions[at][scans[column]];
      }
    });
    factorCholesky(matrix, scans.length);
    return matrix;
  });
  return (values) => {
    const white = values.slice();
    const work = new Float64Array(values.length);
    subjects.forEach((scans, subject) => {
      for (let visit = 0; visit < scans.length; visit++) work[visit] = values[scans[visit]];
      solveLower(factors[subject], scans.length, work);
      for (let visit = 0; visit < scans.length; visit++) white[scans[visit]] = work[visit];
    });
    return white;
  };
}
