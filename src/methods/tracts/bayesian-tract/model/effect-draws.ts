// A contrast's curve in each draw, for the population or for the sampled subjects.
import { type Rows, zeros } from '../../../../math/matrices.js';
import type { Variates } from '../../../../math/probability/variates.js';
import { addScaled, dot, mean, pickInto, sum } from '../../../../math/vectors.js';
import type { Effect } from './effects.js';
import type { Recorder } from './run-chains.js';
import type { Sampler } from './sampler.js';
import type { StandardTract } from './standardise.js';

export type Estimand = 'population' | 'sample';

/** Keeps an effect's spline coefficients from every draw, chain after chain. */
export class EffectDraws implements Recorder {
  readonly count: number;
  /** [draw][spline]. */
  private readonly draws: Float64Array;
  /** Likewise, before the sampling error is added, which would only blur their mean. */
  private readonly estimates: Float64Array;
  /** Their sum over the draws, once all are recorded. */
  private total?: Float64Array;
  private readonly curves: Float64Array;
  /** Each subject's part in a draw's sampling error. */
  private readonly multipliers: Float64Array;
  /** [node][draw]: the sampling error of what the splines miss, if that is part of the effect. */
  private readonly detailErrors?: Rows;
  /** The contrast's weight on the mean profile: 1 for a group's mean, 0 for a difference or a slope. */
  private readonly level: number;
  private kept = 0;

  constructor(
    readonly data: StandardTract,
    readonly effect: Effect,
    private readonly estimand: Estimand,
    chains: number,
    readonly perChain: number,
  ) {
    const count = (this.count = chains * perChain);
    this.draws = new Float64Array(count * data.basis.count);
    this.estimates = new Float64Array(this.draws.length);
    const { onSubjects } = effect;
    const level = sum(onSubjects);
    this.level = Math.abs(level) > 1e-6 * Math.sqrt(dot(onSubjects, onSubjects)) ? level : 0;
    this.curves = new Float64Array(onSubjects.length);
    this.multipliers = new Float64Array(onSubjects.length);
    // Without its detail, the band of a sharp effect or of a mean profile would miss the true curve.
    if (estimand === 'population' && (effect.isSharp || this.level !== 0))
      this.detailErrors = zeros(data.tract.nodes.length, count);
  }

  get traces(): Float64Array[] {
    return [this.draws, this.estimates, ...(this.detailErrors ?? [])];
  }

  record(sampler: Sampler, random: Variates): void {
    const start = this.kept * this.data.basis.count;
    if (this.estimand === 'sample') this.recordSample(sampler, start);
    else this.recordPopulation(sampler, start, random);
    this.kept++;
  }

  /** The paper's: the mean of the subjects' own coefficients. */
  private recordSample({ loadings, partition }: Sampler, start: number): void {
    const { draws, estimates } = this;
    const splines = this.data.basis.count;
    const { onCovariates, metric } = this.effect;
    loadings.columns.forEach((column, factor) => {
      const score = mean(partition.scores[factor]);
      for (let spline = 0; spline < splines; spline++) {
        const first = (metric * splines + spline) * onCovariates.length;
        for (let at = 0; at < onCovariates.length; at++)
          draws[start + spline] += score * onCovariates[at] * column[first + at];
      }
    });
    estimates.set(draws.subarray(start, start + splines), start);
  }

  /**
   * The regression of the subjects' fitted curves on the design, which the data do identify, plus a
   * multivariate t draw of its error as an estimate for the population. That has the sandwich covariance.
   */
  private recordPopulation({ likelihood }: Sampler, start: number, random: Variates): void {
    const { draws, estimates, curves, multipliers, detailErrors } = this;
    const splines = this.data.basis.count;
    const { onSubjects, onResiduals, df, metric, nodes } = this.effect;
    const { subjects, design, details } = this.data.metrics[metric];
    const stretch = Math.sqrt(df / 2 / random.gamma(df / 2));
    for (let at = 0; at < multipliers.length; at++)
      multipliers[at] = stretch * onResiduals[at] * random.normal();
    // Projecting the multipliers is the same as taking the curves' residuals.
    for (const vector of design.basis) addScaled(multipliers, -dot(multipliers, vector), vector);
    for (let spline = 0; spline < splines; spline++) {
      pickInto(likelihood.fitted[metric * splines + spline], subjects, curves);
      const estimate = dot(onSubjects, curves);
      estimates[start + spline] = estimate;
      draws[start + spline] = estimate + dot(multipliers, curves);
    }
    if (detailErrors)
      for (const node of nodes) detailErrors[node][this.kept] = dot(multipliers, details[node]);
  }

  private sumEstimates(): Float64Array {
    const total = new Float64Array(this.data.basis.count);
    this.estimates.forEach((estimate, at) => (total[at % total.length] += estimate));
    return total;
  }

  /** Writes a node's draws to `target`, in the metric's units, and returns the posterior mean. */
  atNode(node: number, target: Float64Array): number {
    const { basis, metrics } = this.data;
    const { offsets, scale: unit, details } = metrics[this.effect.metric];
    const errors = this.detailErrors?.[node];
    const offset =
      offsets[node] * this.level + (errors ? dot(this.effect.onSubjects, details[node]) : 0);
    for (let draw = 0; draw < this.count; draw++)
      target[draw] = offset + unit * basis.at(node, this.draws, draw * basis.count);
    if (errors) addScaled(target, 1, errors);
    this.total ??= this.sumEstimates();
    return offset + (unit * basis.at(node, this.total)) / this.count;
  }
}
