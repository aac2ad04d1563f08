// The covariance of one subject's visits: random coefficients of a few functions of time, and noise.
import type { Rows } from '../../../../math/matrices.js';
import { evenlySpaced, pickFrom } from '../../../../math/vectors.js';
import { Interpolation } from '../../../../stats/functional/curves.js';
import { fpca } from '../../../../stats/functional/fpca.js';
import { fitRandomEffects, type RandomEffectsFit } from '../../../../stats/mixed/em-fit.js';

/** Its functions are orthonormal over time. */
export interface VisitCovariance extends RandomEffectsFit {
  /** Schwarz's criterion, BIC: less is better. */
  criterion: number;
}

const TIME_KNOTS = evenlySpaced(0, 1, 26);
const TIME_BANDWIDTHS = [0.1, 0.2, 0.4];
const TIME_VARIANCE_SHARE = 0.9;

/** A random intercept and slope. */
export function lineFunctions(times: Float64Array): Rows {
  return [times.map(() => 1), times.map((time) => Math.sqrt(12) * (time - 0.5))];
}

/** The leading eigenfunctions of an FPCA in time. @param subjects Each one's scans. */
export function componentFunctions(
  residuals: Float64Array,
  times: Float64Array,
  subjects: readonly Int32Array[],
): Rows {
  const grid = new Interpolation(TIME_KNOTS, times);
  const curves = subjects.map((points) => ({ points, values: pickFrom(residuals, points) }));
  const { functions } = fpca(curves, grid, TIME_BANDWIDTHS, TIME_VARIANCE_SHARE);
  return functions.map((eigenfunction) => grid.apply(eigenfunction));
}

export function fitVisitCovariance(
  residuals: Float64Array,
  functions: Rows,
  subjects: readonly Int32Array[],
): VisitCovariance {
  const fit = fitRandomEffects(residuals, functions, subjects);
  const parameters = (functions.length * (functions.length + 1)) / 2;
  return { ...fit, criterion: fit.deviance + parameters * Math.log(subjects.length) };
}
