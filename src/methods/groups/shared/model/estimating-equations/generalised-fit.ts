// Generalised linear models, fitted by Fisher scoring.
import { addScaled, dot } from '../../../../../math/vectors.js';
import type { Family } from '../../../../../stats/families.js';
import { addFitted, WeightedFit } from './weighted-fit.js';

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
