// Generalised linear models, fitted by Fisher scoring.
import { logUpperNormal } from '../../../../../math/probability/distributions.js';
import { addScaled, dot } from '../../../../../math/vectors.js';
import { addFitted, WeightedFit } from './weighted-fit.js';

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

const MOST_ITERATIONS = 40;
/** In the predictor. Longer steps overshoot. */
const LONGEST_STEP = 3;

export class GeneralisedFit {
  /** Each row's response, and its weight: 0 if it is missing. */
  readonly values: Float64Array;
  readonly weights: Float64Array;
  readonly predictors: Float64Array;
  readonly estimates: Float64Array;
  /** The scoring step about the last predictors: its series are the working residuals and slopes. */
  readonly step: WeightedFit;
  /** Pearson's, at the last predictors. */
  squares = 0;

  constructor(
    private readonly family: Family,
    private readonly basis: readonly Float64Array[],
    rows: number,
  ) {
    [this.values, this.weights, this.predictors] = [0, 1, 2].map(() => new Float64Array(rows));
    this.estimates = new Float64Array(basis.length);
    this.step = new WeightedFit(basis, rows);
  }

  /** Sets the estimates to the best likeness of a constant. */
  restart(): void {
    const level = this.family.start(
      dot(this.values, this.weights) / this.weights.reduce((sum, weight) => sum + weight),
    );
    this.basis.forEach(
      (column, at) => (this.estimates[at] = level * column.reduce((sum, value) => sum + value)),
    );
  }

  /** From the present estimates. False if there is no maximum, as when a covariate separates 0 from 1. */
  fisherScoring(): boolean {
    const { estimates, predictors, basis, step } = this;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      addFitted(predictors.fill(0), basis, estimates, 1);
      if (!this.linearise()) return false;
      const length = Math.sqrt(dot(step.estimates, step.estimates) / predictors.length);
      if (length < 1e-9) return true;
      addScaled(estimates, Math.min(1, LONGEST_STEP / length), step.estimates);
    }
    return false;
  }

  linearise(): boolean {
    const { family, values, weights, predictors, basis } = this;
    const { series } = this.step;
    this.squares = 0;
    for (let row = 0; row < values.length; row++) {
      const mean = family.mean(predictors[row]);
      const slope = family.slope(predictors[row], mean);
      const precision = weights[row] / Math.max(family.variance(mean), 1e-300);
      series[0][row] = precision * slope * (values[row] - mean);
      for (let column = 0; column < basis.length; column++)
        series[column + 1][row] = precision * slope * slope * basis[column][row];
      this.squares += precision * (values[row] - mean) ** 2;
    }
    return Number.isFinite(this.squares) && this.step.solve();
  }
}
