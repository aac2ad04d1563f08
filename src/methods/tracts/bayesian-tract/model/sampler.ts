// The Gibbs sampler of Hua, Dunson, Gilmore, Styner and Zhu (2012). Subject i's spline coefficients,
// for every metric and covariate, are loadings × scores[i]; the noise is independent between nodes.
import type { Variates } from '../../../../math/probability/variates.js';
import { dot } from '../../../../math/vectors.js';
import { Likelihood, type SamplerData } from './likelihood.js';
import { Loadings } from './loadings.js';
import { Partition } from './partition.js';

export interface Priors {
  /** Both shape and rate of each noise precision's gamma prior. */
  noise: number;
  /** The shape of the gamma prior of the shrinkage steps' own shapes. */
  shrinkage: number;
}

const PAPER_PRIORS: Priors = { noise: 0.1, shrinkage: 2 };
export const MOST_FACTORS = 100;
/** A factor is idle if it moves no coefficient by this much of the metric's SD. */
const IDLE = 0.1;
const STARTING_LABELS = 8;

export class Sampler {
  readonly likelihood: Likelihood;
  readonly loadings: Loadings;
  readonly partition: Partition;

  /** Starts at random, but with one factor that all subjects share, to carry the common effects. */
  constructor(
    data: SamplerData,
    factors: number | undefined,
    private readonly random: Variates,
    priors = PAPER_PRIORS,
  ) {
    const likelihood = (this.likelihood = new Likelihood(data, priors.noise, random));
    const loadings = (this.loadings = new Loadings(likelihood, priors.shrinkage, random));
    const partition = (this.partition = new Partition(likelihood.subjects, random));
    const count = Math.min(loadings.length, factors ?? Math.round(5 * Math.log(loadings.length)));
    while (partition.labelCount < STARTING_LABELS) partition.addLabel();
    partition.atomPrecisions.fill(1);
    for (let factor = 0; factor < count; factor++) {
      loadings.add(factor > 0 ? 1.5 : 1);
      loadings.columns[factor].fill(0);
      partition.add();
      const factorScores = partition.factors[factor];
      factorScores.labels.set(factorScores.labels.map(() => random.below(STARTING_LABELS)));
      factorScores.sources.set(
        factorScores.labels.map((label) => (factor > 0 ? 2 * label + 1 : 0)),
      );
      factorScores.logGlobalOdds = factor > 0 ? -3 : 30;
    }
    partition.factors[0].atoms[0] = 3;
    partition.readScores();
    likelihood.update(loadings.columns, partition.scores);
  }

  /** @param adaptChance The chance of revising the number of factors, which only warm-up may do. */
  sweep(adaptChance = 0): void {
    const { likelihood, loadings, partition } = this;
    loadings.drawColumns();
    loadings.drawShrinkage();
    likelihood.condense(loadings.columns);
    partition.update(likelihood);
    if (adaptChance > 0 && this.random.uniform() < adaptChance) this.adapt();
    likelihood.update(loadings.columns, partition.scores);
  }

  /** Drops the idle factors, or adds one if there are none. */
  private adapt(): void {
    const { loadings, partition } = this;
    const before = loadings.columns.length;
    for (let factor = before - 1; factor >= 0 && loadings.columns.length > 1; factor--) {
      // Atoms have no fixed scale, so small loadings alone do not make a factor idle.
      const scores = partition.scores[factor];
      const limit = IDLE / Math.sqrt(dot(scores, scores) / scores.length);
      if (loadings.columns[factor].some((loading) => Math.abs(loading) > limit)) continue;
      loadings.remove(factor);
      partition.remove(factor);
    }
    if (loadings.columns.length < before || before >= Math.min(loadings.length, MOST_FACTORS))
      return;
    loadings.add();
    partition.add();
  }
}
