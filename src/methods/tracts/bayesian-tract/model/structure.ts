// All that the model says of a tract besides its effects: noise, clusters and correlations.
import { type Rows, zeros } from '../../../../math/matrices.js';
import { mean, quantile, range } from '../../../../math/vectors.js';
import { ChainDiagnostics } from '../../../../stats/resampling/chains.js';
import {
  CLUSTER_QUANTITIES,
  CoClustering,
  describePartition,
  type Memberships,
  membershipsOf,
} from './clusters.js';
import { CorrelationDraws, subjectEffects } from './correlations.js';
import type { Effect } from './effects.js';
import type { ChainSettings, Recorder } from './run-chains.js';
import type { Sampler } from './sampler.js';
import { describeNode, type StandardTract } from './standardise.js';
import type { ClusterRow, CorrelationRow, NoiseRow, PairRow } from './tables.js';

/** These change slowly, so more draws from a chain would add little. */
const MOST_DRAWS = 250;

interface CorrelationSet {
  /** None for the subjects' whole curves. */
  effect?: Effect;
  pairs: CorrelationDraws[];
}

export class StructureDraws implements Recorder {
  readonly perChain: number;
  /** One for each draw, if subjects are paired. */
  readonly memberships: Memberships[] = [];
  private readonly diagnostics: ChainDiagnostics;
  /** [metric][node][draw], and [quantity][draw]. */
  private readonly noiseDraws: Rows[];
  private readonly partitionDraws: Rows;
  private readonly correlationSets: CorrelationSet[];
  private readonly coefficients: Rows;
  private kept = 0;

  constructor(
    private readonly data: StandardTract,
    effects: readonly Effect[],
    { chains, draws }: ChainSettings,
    private readonly pairsSubjects: boolean,
  ) {
    const { metrics, tract, basis, design } = data;
    this.perChain = Math.min(draws, MOST_DRAWS);
    const count = chains * this.perChain;
    this.diagnostics = new ChainDiagnostics(chains, this.perChain);
    this.noiseDraws = metrics.map(() => zeros(tract.nodes.length, count));
    this.partitionDraws = zeros(CLUSTER_QUANTITIES.length, count);
    this.coefficients = zeros(metrics.length * basis.count, design.rows.length);
    const pairsOf = (indices: number[], isAdjusted: boolean): CorrelationDraws[] =>
      indices.flatMap((first, at) =>
        indices
          .slice(at + 1)
          .map((second) => new CorrelationDraws(data, [first, second], isAdjusted, count)),
      );
    this.correlationSets = [
      { pairs: pairsOf(range(metrics.length), true) },
      ...[...new Set(effects.map(({ contrast }) => contrast))].map((contrast) => {
        const contrastEffects = effects.filter((effect) => effect.contrast === contrast);
        return {
          effect: contrastEffects[0],
          pairs: pairsOf(
            contrastEffects.map(({ metric }) => metric),
            false,
          ),
        };
      }),
    ].filter(({ pairs }) => pairs.length > 0);
  }

  get traces(): Float64Array[] {
    const pairs = this.correlationSets.flatMap((set) => set.pairs);
    return [
      ...this.noiseDraws.flat(),
      ...this.partitionDraws,
      ...pairs.flatMap(({ moments }) => moments),
    ];
  }

  record(sampler: Sampler): void {
    const { likelihood, partition } = sampler;
    const draw = this.kept++;
    this.data.metrics.forEach(({ nodes, scale }, metric) => {
      for (const node of nodes)
        this.noiseDraws[metric][node][draw] =
          scale / Math.sqrt(likelihood.precisions[metric][node]);
    });
    describePartition(partition).forEach((value, at) => (this.partitionDraws[at][draw] = value));
    if (this.pairsSubjects) this.memberships.push(membershipsOf(sampler));
    for (const { effect, pairs } of this.correlationSets) {
      const coefficients = effect
        ? subjectEffects(sampler, effect.onCovariates, this.coefficients)
        : likelihood.fitted;
      for (const pair of pairs) pair.record(coefficients);
    }
  }

  noise(): NoiseRow[] {
    const { tract, metrics } = this.data;
    return metrics.flatMap(({ name, nodes, counts }, metric) =>
      Array.from(nodes, (node) => ({
        tract: tract.name,
        metric: name,
        ...describeNode(tract, node),
        n: counts[node],
        sd: quantile(this.noiseDraws[metric][node], 0.5),
        ...this.diagnostics.of(this.noiseDraws[metric][node]),
      })),
    );
  }

  clusters(alpha: number): ClusterRow[] {
    const { tract, design } = this.data;
    return this.partitionDraws.map((draws, at) => ({
      tract: tract.name,
      quantity: CLUSTER_QUANTITIES[at],
      n: design.rows.length,
      mean: mean(draws),
      lower: quantile(draws, alpha / 2),
      upper: quantile(draws, 1 - alpha / 2),
      // The number of factors is fixed within a chain.
      ...(CLUSTER_QUANTITIES[at] === 'factors'
        ? { rhat: NaN, ess: NaN }
        : this.diagnostics.of(draws)),
    }));
  }

  /** @param ids One for each scan of the study. */
  coclustering(ids: readonly string[]): PairRow[] {
    if (!this.pairsSubjects) return [];
    const { tract, design } = this.data;
    const together = new CoClustering(design.rows.length);
    for (const draw of this.memberships) together.add(draw);
    const rows: PairRow[] = [];
    for (let second = 1; second < design.rows.length; second++)
      for (let first = 0; first < second; first++)
        rows.push({
          tract: tract.name,
          id: ids[design.rows[first]],
          other_id: ids[design.rows[second]],
          same_global: together.sameGlobal[rows.length] / together.draws,
          shared_factors: together.sharedFactors[rows.length] / together.draws,
        });
    return rows;
  }

  correlations(): CorrelationRow[] {
    const { tract, metrics } = this.data;
    return this.correlationSets.flatMap(({ effect, pairs }) =>
      pairs.flatMap((pair) =>
        Array.from(pair.nodes, (node, at) => {
          const { draws, estimate } = pair.atNode(at);
          const centre = mean(draws);
          return {
            tract: tract.name,
            metric: metrics[pair.pair[0]].name,
            other_metric: metrics[pair.pair[1]].name,
            contrast: effect?.contrast.name,
            ...describeNode(tract, node),
            n: pair.subjects.length,
            correlation: estimate,
            se: Math.sqrt(mean(draws.map((value) => (value - centre) ** 2))),
            ...this.diagnostics.of(draws),
          };
        }),
      ),
    );
  }
}
