// Factor loadings under the multiplicative gamma process (Bhattacharya and Dunson 2011).
import gammaln from '@stdlib/math-base-special-gammaln';
import type { Rows } from '../../../../math/matrices.js';
import type { Variates } from '../../../../math/probability/variates.js';
import { dot } from '../../../../math/vectors.js';
import type { Likelihood } from './likelihood.js';

/** Each loading is a t variate with these degrees of freedom, given its column's precision. */
const TAIL_DF = 3;

export class Loadings {
  /** [factor][term × covariate]. */
  readonly columns: Rows = [];
  /** A loading's prior precision is its entry here, times the product of `steps` up to its column. */
  readonly ownPrecisions: Rows = [];
  readonly steps: number[] = [];
  /** The gamma shapes of the first step and of the later ones. */
  readonly shapes = Float64Array.of(2, 2);

  private readonly matrix: Float64Array;
  private readonly vector: Float64Array;
  private readonly moments: Float64Array;
  private readonly change: Float64Array;
  private readonly squares: Float64Array;

  constructor(
    private readonly likelihood: Likelihood,
    private readonly shapePrior: number,
    private readonly random: Variates,
  ) {
    const { basis, covariates } = likelihood.data;
    const block = basis.count * covariates.length;
    this.matrix = new Float64Array(block * block);
    this.vector = new Float64Array(block);
    this.moments = new Float64Array(covariates.length ** 2);
    this.change = new Float64Array(likelihood.terms * covariates.length);
    this.squares = new Float64Array(this.change.length);
  }

  get length(): number {
    return this.change.length;
  }

  /** Adds a column from the prior. */
  add(step = this.random.gamma(this.shapes[1])): void {
    const { random } = this;
    this.steps.push(step);
    const shared = this.steps.reduce((product, step) => product * step);
    const localPrecisions = this.change.map(() => random.gamma(TAIL_DF / 2) / (TAIL_DF / 2));
    this.ownPrecisions.push(localPrecisions);
    this.columns.push(
      localPrecisions.map((precision) => random.normal() / Math.sqrt(precision * shared)),
    );
  }

  /** The other columns keep their precisions. */
  remove(factor: number): void {
    if (factor + 1 < this.steps.length) this.steps[factor + 1] *= this.steps[factor];
    for (const list of [this.columns, this.ownPrecisions, this.steps]) list.splice(factor, 1);
  }

  /** Each column in turn is a ridge regression of the residuals, for each metric apart. */
  drawColumns(): void {
    const { likelihood, moments, change } = this;
    const { regressors, data } = likelihood;
    const count = data.covariates.length;
    let shared = 1;
    for (let factor = 0; factor < this.columns.length; factor++) {
      shared *= this.steps[factor];
      for (let row = 0; row < count; row++)
        for (let column = 0; column <= row; column++)
          moments[row * count + column] = moments[column * count + row] = dot(
            regressors[factor * count + row],
            regressors[factor * count + column],
          );
      for (let metric = 0; metric < data.responses.length; metric++)
        this.drawChange(factor, metric, shared);
      const column = this.columns[factor];
      for (let at = 0; at < column.length; at++) column[at] += change[at];
      likelihood.shift(factor, change);
    }
  }

  private drawChange(factor: number, metric: number, shared: number): void {
    const { matrix, vector, moments, change } = this;
    const { regressors, residuals, gram, data } = this.likelihood;
    const count = data.covariates.length;
    const splines = data.basis.count;
    const size = vector.length;
    const column = this.columns[factor];
    const precisions = this.ownPrecisions[factor];
    matrix.fill(0);
    for (let spline = 0, row = 0; spline < splines; spline++) {
      const term = metric * splines + spline;
      for (let covariate = 0; covariate < count; covariate++, row++) {
        for (let lag = 0; lag < 4 && lag <= spline; lag++) {
          const start = row * size + (spline - lag) * count;
          const weight = gram[4 * term + lag];
          for (let at = 0; at < count; at++)
            matrix[start + at] = weight * moments[covariate * count + at];
        }
        const prior = shared * precisions[metric * size + row];
        matrix[row * size + row] += prior;
        vector[row] =
          dot(regressors[factor * count + covariate], residuals[term]) -
          prior * column[metric * size + row];
      }
    }
    this.random.normalGiven(matrix, vector, size, 4 * count - 1);
    change.set(vector, metric * size);
  }

  drawShrinkage(): void {
    const { columns, steps, squares, random, length } = this;
    const factors = columns.length;
    for (let factor = 0, shared = 1; factor < factors; factor++) {
      shared *= steps[factor];
      const column = columns[factor];
      const precisions = this.ownPrecisions[factor];
      let sum = 0;
      for (let at = 0; at < length; at++) {
        const square = shared * column[at] * column[at];
        precisions[at] = (2 * random.gamma((TAIL_DF + 1) / 2)) / (TAIL_DF + square);
        sum += precisions[at] * square;
      }
      squares[factor] = sum;
    }
    for (let factor = factors - 2; factor >= 0; factor--) squares[factor] += squares[factor + 1];
    let laterLogs = 0;
    // `moved` is how much the steps drawn so far have changed every later column's precision.
    for (let factor = 0, moved = 1; factor < factors; factor++) {
      const shape = this.shapes[factor > 0 ? 1 : 0] + (length * (factors - factor)) / 2;
      const step = random.gamma(shape) / (1 + (moved * squares[factor]) / steps[factor] / 2);
      moved *= step / steps[factor];
      steps[factor] = step;
      if (factor > 0) laterLogs += Math.log(step);
    }
    this.drawShape(0, 1, Math.log(steps[0]));
    this.drawShape(1, factors - 1, laterLogs);
  }

  /** A Metropolis step on the log scale, given `count` gamma variates with this sum of logarithms. */
  private drawShape(which: number, count: number, logs: number): void {
    const { random, shapes } = this;
    const old = shapes[which];
    const jump = (1.5 * random.normal()) / Math.sqrt(1 + count);
    const next = old * Math.exp(jump);
    const gain =
      this.shapePrior * jump + (next - old) * (logs - 1) - count * (gammaln(next) - gammaln(old));
    if (Math.log(random.uniform()) < gain) shapes[which] = next;
  }
}
