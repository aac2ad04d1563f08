// Exponential families, each with its link.
import { logUpperNormal } from '../math/probability/distributions.js';

export interface Family {
  /** What the responses must be, in words, and the test of it. */
  range: string;
  accepts(value: number): boolean;
  mean(predictor: number): number;
  /** The mean's slope in the predictor. */
  slope(predictor: number, mean: number): number;
  variance(mean: number): number;
  /** A rough predictor for a mean. */
  start(mean: number): number;
  hasDispersion: boolean;
}

const proportion = {
  range: 'from 0 to 1',
  accepts: (value: number) => value >= 0 && value <= 1,
  variance: (mean: number) => mean * (1 - mean),
  start: () => 0,
  hasDispersion: false,
};
const logLink = { mean: Math.exp, slope: (_: number, mean: number) => mean, start: Math.log };

export const FAMILIES = {
  gaussian: {
    range: 'of any size',
    accepts: () => true,
    mean: (predictor) => predictor,
    slope: () => 1,
    variance: () => 1,
    start: (mean) => mean,
    hasDispersion: true,
  },
  binomial: {
    ...proportion,
    mean: (predictor) => 1 / (1 + Math.exp(-predictor)),
    slope: (_, mean) => mean * (1 - mean),
  },
  probit: {
    ...proportion,
    mean: (predictor) => Math.exp(logUpperNormal(-predictor)),
    slope: (predictor) => Math.exp(-0.5 * predictor ** 2) / Math.sqrt(2 * Math.PI),
  },
  poisson: {
    ...logLink,
    range: '0 or more',
    accepts: (value) => value >= 0,
    variance: (mean) => mean,
    hasDispersion: false,
  },
  gamma: {
    ...logLink,
    range: 'above 0',
    accepts: (value) => value > 0,
    variance: (mean) => mean * mean,
    hasDispersion: true,
  },
} satisfies Record<string, Family>;

/** The families with a canonical link, which the models that predict an outcome take. */
export type FamilyName = 'gaussian' | 'binomial' | 'poisson';

export interface BoundedFamily extends Pick<Family, 'mean' | 'variance'> {
  deviance(outcome: number, mean: number): number;
  /** The deviance again, from the predictor, so that it still slopes where the mean has stopped. */
  loss(outcome: number, predictor: number): number;
}

const LARGEST_PREDICTOR = 30;
const LEAST_VARIANCE = 1e-5;

function bounded(family: Family): Pick<Family, 'mean' | 'variance'> {
  return {
    mean: (predictor) =>
      family.mean(Math.max(-LARGEST_PREDICTOR, Math.min(LARGEST_PREDICTOR, predictor))),
    variance: (mean) => Math.max(LEAST_VARIANCE, family.variance(mean)),
  };
}

/** For fits that must give a prediction even where separable data drive the predictor without bound. */
export const BOUNDED_FAMILIES: Record<FamilyName, BoundedFamily> = {
  gaussian: {
    ...FAMILIES.gaussian,
    deviance: (outcome, mean) => (outcome - mean) ** 2,
    loss: (outcome, predictor) => (outcome - predictor) ** 2,
  },
  binomial: {
    ...bounded(FAMILIES.binomial),
    deviance: (outcome, mean) => -2 * Math.log(outcome ? mean : 1 - mean),
    loss: (outcome, predictor) =>
      2 *
      (Math.max(0, predictor) + Math.log1p(Math.exp(-Math.abs(predictor))) - outcome * predictor),
  },
  poisson: {
    ...bounded(FAMILIES.poisson),
    deviance: (outcome, mean) =>
      2 * (mean - outcome + (outcome > 0 ? outcome * Math.log(outcome / mean) : 0)),
    loss: (outcome, predictor) =>
      2 *
      (Math.exp(predictor) -
        outcome +
        (outcome > 0 ? outcome * (Math.log(outcome) - predictor) : 0)),
  },
};
