// A joint law as a chain of regressions: of the outcome, of each incomplete covariate, and of whether each is missing.
import gammaln from '@stdlib/math-base-special-gammaln';
import type { Rows } from '../../../../math/matrices.js';
import { BOUNDED_FAMILIES, type FamilyName } from '../../../../stats/families.js';

export const PARTS = ['outcome', 'covariates', 'missingness'] as const;

export interface Regression {
  part: (typeof PARTS)[number];
  family: FamilyName;
  /** Places among a subject's values: of the response, and of the predictors that follow the fixed ones. */
  response: number;
  uses: number[];
  /** [subject][column], which are never missing. */
  fixed: Rows;
  /** Its coefficients begin here among the parameters. After a gaussian one's comes its log variance. */
  start: number;
  size: number;
}

export interface Chain {
  /** The outcome's is first. */
  regressions: Regression[];
  /** [subject][value], the outcome first. NaN is missing. */
  values: Rows;
  size: number;
}

export function chainOf(given: readonly Omit<Regression, 'start' | 'size'>[], values: Rows): Chain {
  let size = 0;
  const regressions = given.map((regression) => {
    const start = size;
    const count =
      regression.fixed[0].length +
      regression.uses.length +
      Number(regression.family === 'gaussian');
    size += count;
    return { ...regression, start, size: count };
  });
  return { regressions, values, size };
}

export function slopeOn(
  { start, fixed, uses }: Regression,
  value: number,
  parameters: Float64Array,
): number {
  return uses.includes(value) ? parameters[start + fixed[0].length + uses.indexOf(value)] : 0;
}

/** One regression at one subject's completed values. */
export interface Term {
  mean: number;
  variance: number;
  /** The log density, and its first two derivatives by the predictor; the second with its sign changed. */
  logDensity: number;
  slope: number;
  weight: number;
}

export function termOf(
  { family, response, uses, fixed, start, size }: Regression,
  subject: number,
  values: readonly number[],
  parameters: Float64Array,
): Term {
  const row = fixed[subject];
  const seen = values[response];
  let predictor = 0;
  for (let at = 0; at < row.length; at++) predictor += row[at] * parameters[start + at];
  for (let at = 0; at < uses.length; at++)
    predictor += values[uses[at]] * parameters[start + row.length + at];
  if (family === 'gaussian') {
    const variance = Math.exp(parameters[start + size - 1]);
    const slope = (seen - predictor) / variance;
    return {
      mean: predictor,
      variance,
      slope,
      weight: 1 / variance,
      logDensity: -(slope * (seen - predictor) + Math.log(2 * Math.PI * variance)) / 2,
    };
  }
  const mean = BOUNDED_FAMILIES[family].mean(predictor);
  const variance = family === 'poisson' ? mean : mean * (1 - mean);
  const logDensity =
    family === 'poisson'
      ? seen * predictor - Math.exp(predictor) - gammaln(seen + 1)
      : -BOUNDED_FAMILIES.binomial.loss(seen, predictor) / 2;
  return { mean, variance, logDensity, slope: seen - mean, weight: variance };
}
