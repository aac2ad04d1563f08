// From the effects' draws to the rows of the local and global tables.
import { quantile } from '../../../../math/vectors.js';
import {
  type ChainDiagnostics,
  type Convergence,
  hasConverged,
  worstOf,
} from '../../../../stats/resampling/chains.js';
import {
  type CurvePosterior,
  posteriorFdrThreshold,
  probabilitiesBeyond,
  summariseCurve,
} from './decisions.js';
import type { EffectDraws } from './effect-draws.js';
import type { Effect } from './effects.js';
import { describeNode, type StandardTract } from './standardise.js';
import type { BayesianTables, GlobalRow, LocalRow } from './tables.js';

export interface DecisionSettings {
  alpha: number;
  acrossTracts: boolean;
  band: 'standard' | 'paper';
  decision: 'band' | 'posterior-fdr';
  /** In the effect's units, for all metrics or by metric. */
  negligible?: number | Record<string, number>;
  /** As a share of the curve's largest posterior SD. */
  negligibleSd: number;
}

/** Plain data. */
export interface CurveSummary extends CurvePosterior {
  negligible: number;
  probabilities?: Float64Array;
  convergence: Convergence[];
}

export interface Curve extends CurveSummary {
  data: StandardTract;
  planned: Effect;
}

export function describeCurve(
  draws: EffectDraws,
  diagnostics: Pick<ChainDiagnostics, 'of'>,
  { negligible: given, negligibleSd, decision }: DecisionSettings,
): CurveSummary {
  const { data } = draws;
  const { nodes, metric } = draws.effect;
  const { name } = data.metrics[metric];
  const posterior = summariseCurve(draws, nodes);
  const negligible =
    (typeof given === 'object' ? new Map(Object.entries(given)).get(name) : given) ??
    (decision === 'band' ? 0 : negligibleSd * Math.max(...posterior.se));
  const values = new Float64Array(draws.count);
  return {
    ...posterior,
    negligible,
    probabilities: negligible > 0 ? probabilitiesBeyond(draws, nodes, negligible) : undefined,
    convergence: Array.from(nodes, (node) => {
      draws.atNode(node, values);
      return diagnostics.of(values);
    }),
  };
}

function criticalValue(curves: readonly Curve[], { alpha, band }: DecisionSettings): number {
  const maxima = curves[0].maxima.map((_, draw) =>
    curves.reduce((largest, curve) => Math.max(largest, curve.maxima[draw]), 0),
  );
  return quantile(maxima, 1 - (band === 'paper' ? alpha / 2 : alpha));
}

/** Each curve's threshold, which it shares with its family. */
function chooseThresholds(
  curves: readonly Curve[],
  settings: DecisionSettings,
): Map<Curve, number> {
  const families = new Map<string, Curve[]>();
  for (const curve of curves) {
    const { contrast, metric } = curve.planned;
    const family = settings.acrossTracts ? [] : [curve.data.tract.name, metric];
    const key = JSON.stringify([contrast.family, ...family]);
    families.set(key, [...(families.get(key) ?? []), curve]);
  }
  return new Map(
    [...families.values()].flatMap((family) => {
      const threshold =
        settings.decision === 'band'
          ? criticalValue(family, settings)
          : posteriorFdrThreshold(
              family.flatMap(({ probabilities }) => [...probabilities!]),
              settings.alpha,
            );
      return family.map((curve): [Curve, number] => [curve, threshold]);
    }),
  );
}

function tabulate(
  curve: Curve,
  threshold: number,
  settings: DecisionSettings,
): [LocalRow[], GlobalRow] {
  const { tract, metrics } = curve.data;
  const { name, counts, subjects } = metrics[curve.planned.metric];
  const names = { tract: tract.name, metric: name, contrast: curve.planned.contrast.name };
  const critical = criticalValue([curve], settings);
  const places = new Map(Array.from(curve.planned.nodes, (node, at) => [node, at]));
  const local = Array.from(counts, (n, node): LocalRow => {
    const at = places.get(node) ?? -1;
    const effect = curve.effect[at] ?? NaN;
    const se = curve.se[at] ?? NaN;
    const probability = curve.probabilities?.[at] ?? NaN;
    const passes =
      settings.decision === 'band'
        ? Math.abs(effect) - threshold * se > curve.negligible
        : probability >= threshold;
    return {
      ...names,
      ...describeNode(tract, node),
      n,
      effect,
      se,
      stat: effect / se,
      lower: effect - critical * se,
      upper: effect + critical * se,
      probability,
      significant: passes ? 1 : 0,
      ...(curve.convergence[at] ?? { rhat: NaN, ess: NaN }),
    };
  });
  const worst = worstOf(curve.convergence);
  const global: GlobalRow = {
    ...names,
    n: subjects.length,
    stat: local.reduce((largest, { stat }) => Math.max(largest, Math.abs(stat) || 0), 0),
    threshold: Number.isFinite(threshold) ? threshold : NaN,
    significant_nodes: local.filter(({ significant }) => significant).length,
    ...worst,
    converged: hasConverged(worst) ? 1 : 0,
  };
  return [local, global];
}

export function tabulateCurves(
  curves: readonly Curve[],
  settings: DecisionSettings,
): Pick<BayesianTables, 'local' | 'global'> {
  const thresholds = chooseThresholds(curves, settings);
  const rows = curves.map((curve) => tabulate(curve, thresholds.get(curve)!, settings));
  return { local: rows.flatMap(([local]) => local), global: rows.map(([, global]) => global) };
}
