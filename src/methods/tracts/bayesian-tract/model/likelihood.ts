// The data's side of the sampler. It alone sees nodes: the other steps work on spline coefficients.
import { type Rows, zeros } from '../../../../math/matrices.js';
import type { Variates } from '../../../../math/probability/variates.js';
import { addRows, dot } from '../../../../math/vectors.js';
import type { SplineBasis } from './spline-basis.js';

export interface SamplerData {
  basis: SplineBasis;
  /** [covariate][subject], each with mean square 1. */
  covariates: Rows;
  /** [metric][node][subject], standardised. NaN is missing. */
  responses: Rows[];
}

/** Each subject's log likelihood, as a quadratic in its factor scores about their present values. */
export interface Quadratics {
  /** [subject][factor]. */
  slopes: Rows;
  /** [subject][factor × factor]. */
  curvatures: Rows;
}

/** A "term" is one spline of one metric. A column of loadings is laid out [term][covariate]. */
export class Likelihood implements Quadratics {
  readonly subjects: number;
  readonly terms: number;
  /** [metric][node]. 0 where nothing is observed. */
  readonly precisions: Rows;
  /** [term][subject]: the subjects' fitted curves. */
  readonly fitted: Rows;
  /** [term][subject]: the residuals' precision-weighted products with the splines. */
  readonly residuals: Rows;
  /** [term][lag]: the same products of each spline with itself and the three before it. */
  readonly gram: Float64Array;
  /** [factor × covariate][subject]: scores times covariates. */
  regressors: Rows = [];
  slopes: Rows = [];
  curvatures: Rows = [];

  private readonly flatResiduals: Float64Array;
  private flatRegressors: Float64Array = new Float64Array();
  /** [pair of covariates][factor × factor]. */
  private pairCurvatures = new Float64Array();
  /** [factor × covariate][term]: the loadings, and their products with `gram`. */
  private plain: Rows = [];
  private weighted: Rows = [];
  private readonly errors: Float64Array;
  private readonly shiftStarts: Int32Array;
  private weights = new Float64Array();
  private subjectStarts = new Int32Array();
  private pairStarts = new Int32Array();

  constructor(
    readonly data: SamplerData,
    private readonly noisePrior: number,
    private readonly random: Variates,
  ) {
    const { basis, covariates, responses } = data;
    this.subjects = covariates[0].length;
    this.terms = responses.length * basis.count;
    this.precisions = zeros(responses.length, basis.firsts.length);
    this.fitted = zeros(this.terms, this.subjects);
    this.residuals = zeros(this.terms, this.subjects);
    this.flatResiduals = new Float64Array(this.residuals[0].buffer);
    this.gram = new Float64Array(4 * this.terms);
    this.shiftStarts = new Int32Array(covariates.length);
    this.errors = new Float64Array(this.subjects);
  }

  private resize(factors: number): void {
    const { subjects, terms } = this;
    const covariates = this.data.covariates.length;
    const pairs = (covariates * (covariates + 1)) / 2;
    const most = Math.max(factors * covariates, terms, pairs);
    this.regressors = zeros(factors * covariates, subjects);
    this.flatRegressors = new Float64Array(this.regressors[0].buffer);
    this.slopes = zeros(subjects, factors);
    this.curvatures = zeros(subjects, factors * factors);
    this.pairCurvatures = new Float64Array(pairs * factors * factors);
    this.plain = zeros(factors * covariates, terms);
    this.weighted = zeros(factors * covariates, terms);
    this.weights = new Float64Array(most);
    this.subjectStarts = Int32Array.from({ length: most }, (_, row) => row * subjects);
    this.pairStarts = Int32Array.from({ length: pairs }, (_, pair) => pair * factors * factors);
  }

  /** Recomputes the subjects' curves, then draws the noise precisions and the missing values. */
  update(loadings: Rows, scores: Rows): void {
    const { covariates, responses } = this.data;
    const count = covariates.length;
    if (this.regressors.length !== scores.length * count) this.resize(scores.length);
    const { regressors, weights, fitted, subjects } = this;
    for (let row = 0; row < regressors.length; row++) {
      const regressor = regressors[row];
      const score = scores[(row / count) | 0];
      const covariate = covariates[row % count];
      for (let subject = 0; subject < subjects; subject++)
        regressor[subject] = score[subject] * covariate[subject];
    }
    for (let term = 0; term < this.terms; term++) {
      for (let factor = 0; factor < scores.length; factor++)
        for (let at = 0; at < count; at++)
          weights[factor * count + at] = loadings[factor][term * count + at];
      fitted[term].fill(0);
      addRows(fitted[term], this.flatRegressors, this.subjectStarts, weights, regressors.length);
    }
    this.gram.fill(0);
    this.flatResiduals.fill(0);
    for (let metric = 0; metric < responses.length; metric++)
      for (let node = 0; node < responses[metric].length; node++) this.updateNode(metric, node);
  }

  private updateNode(metric: number, node: number): void {
    const { errors, fitted, residuals, gram, random, subjects } = this;
    const { firsts, values, count } = this.data.basis;
    const observed = this.data.responses[metric][node];
    const term = metric * count + firsts[node];
    const a = values[4 * node],
      b = values[4 * node + 1],
      c = values[4 * node + 2],
      d = values[4 * node + 3];
    const fa = fitted[term],
      fb = fitted[term + 1],
      fc = fitted[term + 2],
      fd = fitted[term + 3];
    let seen = 0;
    let squares = 0;
    for (let at = 0; at < subjects; at++) {
      const error = observed[at] - (a * fa[at] + b * fb[at] + c * fc[at] + d * fd[at]);
      errors[at] = error;
      if (Number.isNaN(error)) continue;
      seen++;
      squares += error * error;
    }
    if (seen === 0) return;
    const precision = random.gamma(this.noisePrior + seen / 2) / (this.noisePrior + squares / 2);
    this.precisions[metric][node] = precision;
    const root = Math.sqrt(precision);
    const ra = residuals[term],
      rb = residuals[term + 1],
      rc = residuals[term + 2],
      rd = residuals[term + 3];
    for (let at = 0; at < subjects; at++) {
      // An imputed value is the fit plus fresh noise, so its residual is all that need be drawn.
      const pull = Number.isNaN(errors[at]) ? root * random.normal() : precision * errors[at];
      ra[at] += a * pull;
      rb[at] += b * pull;
      rc[at] += c * pull;
      rd[at] += d * pull;
    }
    for (let row = 0; row < 4; row++)
      for (let lag = 0; lag <= row; lag++)
        gram[4 * (term + row) + lag] +=
          precision * values[4 * node + row] * values[4 * node + row - lag];
  }

  /** target = gram × one covariate's part of a column. Entries between metrics are 0. */
  private weigh(column: Float64Array, covariate: number, target: Float64Array): void {
    const { gram, terms } = this;
    const count = this.data.covariates.length;
    for (let term = 0; term < terms; term++) {
      const coefficient = column[term * count + covariate];
      let sum = gram[4 * term] * coefficient;
      for (let lag = 1; lag < 4 && lag <= term; lag++) {
        sum += gram[4 * term + lag] * column[(term - lag) * count + covariate];
        target[term - lag] += gram[4 * term + lag] * coefficient;
      }
      target[term] = sum;
    }
  }

  /** Keeps the residuals true when a factor's loadings move by `change`. */
  shift(factor: number, change: Float64Array): void {
    const { weighted, weights, shiftStarts } = this;
    const count = this.data.covariates.length;
    for (let at = 0; at < count; at++) {
      shiftStarts[at] = this.subjectStarts[factor * count + at];
      this.weigh(change, at, weighted[at]);
    }
    for (let term = 0; term < this.terms; term++) {
      for (let at = 0; at < count; at++) weights[at] = -weighted[at][term];
      addRows(this.residuals[term], this.flatRegressors, shiftStarts, weights, count);
    }
  }

  /** Fills in `slopes` and `curvatures`. */
  condense(loadings: Rows): void {
    const { plain, weighted, weights, errors, slopes, pairCurvatures, subjects, terms } = this;
    const { covariates } = this.data;
    const count = covariates.length;
    const factors = loadings.length;
    for (let factor = 0; factor < factors; factor++)
      for (let at = 0; at < count; at++) {
        const loading = plain[factor * count + at];
        for (let term = 0; term < terms; term++)
          loading[term] = loadings[factor][term * count + at];
        this.weigh(loadings[factor], at, weighted[factor * count + at]);
        errors.fill(0);
        addRows(errors, this.flatResiduals, this.subjectStarts, loading, terms);
        const covariate = covariates[at];
        for (let subject = 0; subject < subjects; subject++)
          slopes[subject][factor] =
            (at > 0 ? slopes[subject][factor] : 0) + covariate[subject] * errors[subject];
      }
    // A subject's curvature is a quadratic form in its covariates, whose matrices all share.
    for (let first = 0, start = 0; first < count; first++)
      for (let second = 0; second <= first; second++, start += factors * factors)
        for (let row = 0; row < factors; row++)
          for (let column = 0; column <= row; column++) {
            let value = dot(plain[row * count + first], weighted[column * count + second]);
            if (second < first)
              value += dot(plain[row * count + second], weighted[column * count + first]);
            pairCurvatures[start + row * factors + column] = value;
            pairCurvatures[start + column * factors + row] = value;
          }
    for (let subject = 0; subject < subjects; subject++) {
      let pairs = 0;
      for (let first = 0; first < count; first++)
        for (let second = 0; second <= first; second++)
          weights[pairs++] = covariates[first][subject] * covariates[second][subject];
      addRows(this.curvatures[subject].fill(0), pairCurvatures, this.pairStarts, weights, pairs);
    }
  }
}
