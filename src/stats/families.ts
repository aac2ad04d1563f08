// Exponential families with their canonical links.
export type FamilyName = 'gaussian' | 'binomial' | 'poisson';

export interface Family {
  mean(predictor: number): number;
  variance(mean: number): number;
  deviance(outcome: number, mean: number): number;
  /** The deviance again, from the predictor, so that it still slopes where the mean has stopped. */
  loss(outcome: number, predictor: number): number;
}

/** Separable data drive the predictor without bound. */
const LARGEST_PREDICTOR = 30;
const LEAST_VARIANCE = 1e-5;

const bounded = (predictor: number): number =>
  Math.exp(Math.max(-LARGEST_PREDICTOR, Math.min(LARGEST_PREDICTOR, predictor)));

export const FAMILIES: Record<FamilyName, Family> = {
  gaussian: {
    mean: (predictor) => predictor,
    variance: () => 1,
    deviance: (outcome, mean) => (outcome - mean) ** 2,
    loss: (outcome, predictor) => (outcome - predictor) ** 2,
  },
  binomial: {
    mean: (predictor) => 1 / (1 + bounded(-predictor)),
    variance: (mean) => Math.max(LEAST_VARIANCE, mean * (1 - mean)),
    deviance: (outcome, mean) => -2 * Math.log(outcome ? mean : 1 - mean),
    loss: (outcome, predictor) =>
      2 *
      (Math.max(0, predictor) + Math.log1p(Math.exp(-Math.abs(predictor))) - outcome * predictor),
  },
  poisson: {
    mean: bounded,
    variance: (mean) => Math.max(LEAST_VARIANCE, mean),
    deviance: (outcome, mean) =>
      2 * (mean - outcome + (outcome > 0 ? outcome * Math.log(outcome / mean) : 0)),
    loss: (outcome, predictor) =>
      2 *
      (Math.exp(predictor) -
        outcome +
        (outcome > 0 ? outcome * (Math.log(outcome) - predictor) : 0)),
  },
};
