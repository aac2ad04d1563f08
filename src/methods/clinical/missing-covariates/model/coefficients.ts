// A regression's coefficients in the user's units, with Wald intervals and tests.
import { multiplyVector } from '../../../../math/matrices.js';
import { logUpperT, tFromZ, zFromLogUpper } from '../../../../math/probability/distributions.js';
import { dot } from '../../../../math/vectors.js';
import type { Regression } from './chain.js';
import type { ChainFit } from './fit.js';

/** Its values are the user's, less the centre, over the spread. */
export interface Scaled {
  name: string;
  centre: number;
  spread: number;
  values: Float64Array;
}

/** Without convergence, all but the first are NaN. */
export type Coefficient = Record<'estimate' | 'se' | 'lower' | 'upper' | 'p', number>;

/** @param columns The regression's predictors, from the intercept on. */
export function coefficientsOf(
  { parameters, covariance }: ChainFit,
  { family, start }: Regression,
  response: Scaled,
  columns: readonly Scaled[],
  alpha: number,
): Coefficient[] {
  const n = response.values.filter(Number.isFinite).length;
  // With complete data this is the t test of least squares.
  const df = family === 'gaussian' ? n - columns.length : Infinity;
  const critical = tFromZ(zFromLogUpper(Math.log(alpha / 2)), df);
  return columns.map(({ spread }, at) => {
    const weights = new Float64Array(parameters.length);
    if (at === 0)
      columns.forEach(
        (other, to) => (weights[start + to] = (-response.spread * other.centre) / other.spread),
      );
    weights[start + at] = response.spread / spread;
    const estimate = dot(weights, parameters) + (at === 0 ? response.centre : 0);
    const se = covariance
      ? Math.sqrt(dot(weights, multiplyVector(covariance, weights)) * (1 + columns.length / df))
      : NaN;
    const p = covariance ? 2 * Math.exp(logUpperT(Math.abs(estimate / se), df)) : NaN;
    return { estimate, se, lower: estimate - critical * se, upper: estimate + critical * se, p };
  });
}

/** Of a gaussian regression. */
export function residualVariance(
  { parameters }: ChainFit,
  { start, size }: Regression,
  response: Scaled,
): number {
  return Math.exp(parameters[start + size - 1]) * response.spread ** 2;
}
