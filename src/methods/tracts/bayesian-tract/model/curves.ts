// From the effects' draws to the rows of the local and global tables.
import { quantile } from '../../../../math/vectors.js';
import {
  type ChainDiagnostics,
  type Convergence,
  hasConverged,
  worstOf,
} from '../../../../stats/resampling/chains.js';
import { roughnessCritical } from '../../../../stats/resampling/curves/t-process.js';
import { errorsRows } from '../../shared/model/error-choices.js';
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

const levelOf = ({ alpha, band }: DecisionSettings): number =>
  band === 'paper' ? alpha / 2 : alpha;

/**
 * A draw stretches all nodes alike, but a few subjects' standard errors fall short at some nodes and
 * not at others. So a curve that rests on them must pass the bound of a t process too.
 */
function leastCritical({ planned: { errors, nodes }, roughness }: Curve, level: number): number {
  return errors ? roughnessCritical(roughness, level, errors.df, nodes.length) : 0;
}

function criticalValue(curves: readonly Curve[], settings: DecisionSettings): number {
  const maxima = curves[0].maxima.map((_, draw) =>
    curves.reduce((largest, curve) => Math.max(largest, curve.maxima[draw]), 0),
  );
  return quantile(maxima, 1 - levelOf(settings));
}

/** Each curve's threshold, which allows for its whole family. */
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
      if (settings.decision === 'band') {
        const shared = criticalValue(family, settings);
        const level = levelOf(settings) / family.length;
        return family.map((curve): [Curve, number] => [
          curve,
          Math.max(shared, leastCritical(curve, level)),
        ]);
      }
      const threshold = posteriorFdrThreshold(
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
  const critical = Math.max(
    criticalValue([curve], settings),
    leastCritical(curve, levelOf(settings)),
  );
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
): Pick<BayesianTables, 'local' | 'global' | 'errors'> {
  const thresholds = chooseThresholds(curves, settings);
  const rows = curves.map((curve) => tabulate(curve, thresholds.get(curve)!, settings));
  return {
    local: rows.flatMap(([local]) => local),
    global: rows.map(([, global]) => global),
    errors: rows.flatMap(([, global], at) => errorsRows(global, curves[at].planned.errors)),
  };
}
