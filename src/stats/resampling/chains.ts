// Convergence of Markov chains: rank-normalised split R-hat and effective sample size, as defined by
// Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
import { type Rows, zeros } from '../../math/matrices.js';
import { zFromLogUpper } from '../../math/probability/distributions.js';
import { countBelow, dot, mean } from '../../math/vectors.js';

/** Both are NaN for a quantity that never varies. */
export interface Convergence {
  /** The larger of the values for the draws and for their distances from the median. */
  rhat: number;
  /** The bulk effective sample size, over all chains. */
  ess: number;
}

export const MOST_RHAT = 1.01;
export const LEAST_ESS = 400;

export function hasConverged({ rhat, ess }: Convergence): boolean {
  return !(rhat > MOST_RHAT || ess < LEAST_ESS);
}

export function worstOf(all: Iterable<Convergence>): Convergence {
  let rhat = NaN;
  let ess = NaN;
  for (const diagnostics of all) {
    if (diagnostics.rhat > rhat || Number.isNaN(rhat)) rhat = diagnostics.rhat;
    if (diagnostics.ess < ess || Number.isNaN(ess)) ess = diagnostics.ess;
  }
  return { rhat, ess };
}

/** Diagnoses any number of quantities whose chains have one shape. */
export class ChainDiagnostics {
  /** The draws, and the same memory as half-chains. */
  private readonly values: Float64Array;
  private readonly halves: Rows;
  private readonly sorted: Float64Array;
  private readonly sortedScores: Float64Array;
  /** The normal score of each rank from 1, in steps of a half. */
  private readonly scores: Float64Array;

  constructor(
    chains: number,
    private readonly length: number,
  ) {
    this.halves = zeros(2 * chains, length >> 1);
    this.values = new Float64Array(this.halves[0].buffer);
    const total = this.values.length;
    [this.sorted, this.sortedScores] = zeros(2, total);
    this.scores = Float64Array.from(
      { length: 2 * total - 1 },
      (_, step) => -zFromLogUpper(Math.log((step / 2 + 5 / 8) / (total + 1 / 4))),
    );
  }

  /** @param draws One chain after another. */
  of(draws: Float64Array): Convergence {
    const { values, sorted } = this;
    this.split(draws);
    sorted.set(values);
    sorted.sort();
    if (!(sorted[0] < sorted.at(-1)!)) return { rhat: NaN, ess: NaN };
    const median = (sorted[sorted.length / 2 - 1] + sorted[sorted.length / 2]) / 2;
    const [within, pooled] = this.centredScores();
    const ess = this.effectiveSize(within, pooled);
    this.split(draws);
    for (let at = 0; at < values.length; at++) values[at] = Math.abs(values[at] - median);
    sorted.set(values);
    sorted.sort();
    const [foldedWithin, foldedPooled] = this.centredScores();
    return { rhat: Math.sqrt(Math.max(pooled / within, foldedPooled / foldedWithin || 0)), ess };
  }

  /** A chain of odd length loses its middle draw. */
  private split(draws: Float64Array): void {
    this.halves.forEach((half, at) => {
      const start = (at >> 1) * this.length + (at % 2) * (this.length - half.length);
      half.set(draws.subarray(start, start + half.length));
    });
  }

  /** Leaves each half's normal scores about their mean. Returns the variances within and overall. */
  private centredScores(): [within: number, pooled: number] {
    const { values, sorted, sortedScores, halves } = this;
    for (let first = 0, last = 0; first < sorted.length; first = ++last) {
      while (last + 1 < sorted.length && sorted[last + 1] === sorted[first]) last++;
      sortedScores[first] = this.scores[first + last];
    }
    for (let at = 0; at < values.length; at++)
      values[at] = sortedScores[countBelow(sorted, values[at])];
    const { length } = halves[0];
    const means = halves.map(mean);
    halves.forEach((half, index) => {
      for (let at = 0; at < length; at++) half[at] -= means[index];
    });
    const centre = mean(means);
    const between =
      means.reduce((sum, chainMean) => sum + (chainMean - centre) ** 2, 0) / (means.length - 1);
    const squares = dot(values, values) / halves.length;
    return [squares / (length - 1), squares / length + between];
  }

  /** Sums pairs of autocorrelations while they stay positive, never letting them rise (Geyer 1992). */
  private effectiveSize(within: number, pooled: number): number {
    const { values, halves } = this;
    const { length } = halves[0];
    const correlation = (lag: number): number => {
      let sum = 0;
      for (const half of halves) sum += dot(half.subarray(lag), half);
      return lag === 0 ? 1 : 1 - (within - sum / values.length) / pooled;
    };
    let time = -1;
    for (let lag = 0, least = Infinity; ; lag += 2) {
      const even = correlation(lag);
      const pair = even + correlation(lag + 1);
      if (pair <= 0 || lag >= length - 5) {
        time += Math.max(0, even);
        break;
      }
      least = Math.min(least, pair);
      time += 2 * least;
    }
    return values.length / Math.max(time, 1 / Math.log10(values.length));
  }
}
