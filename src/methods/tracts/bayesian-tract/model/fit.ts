// Runs the chains of each tract, and gathers their tables.
import { noProgress, type Progress } from '../../../../common/progress.js';
import type { ModelContext } from '../../../../stats/context.js';
import { ChainDiagnostics } from '../../../../stats/resampling/chains.js';
import { onThisThread } from '../../../../stats/tasks/executors.js';
import { mapBatches, mapItems } from '../../../../stats/tasks/map.js';
import type { Memberships } from './clusters.js';
import {
  type CurveSummary,
  type DecisionSettings,
  describeCurve,
  tabulateCurves,
} from './curves.js';
import { EffectDraws, type Estimand } from './effect-draws.js';
import type { Effect } from './effects.js';
import { type ChainSettings, runChain } from './run-chains.js';
import type { StandardTract } from './standardise.js';
import { StructureDraws } from './structure.js';
import type { BayesianTables } from './tables.js';

export interface BayesianSettings extends ChainSettings, DecisionSettings {
  effect: Estimand;
}

export interface PlannedTract {
  data: StandardTract;
  effects: Effect[];
}

/** Longer chains are thinned to this, which bounds memory and the cost of diagnostics. */
export const MOST_EFFECT_DRAWS = 2000;

const TASK = 'Sampling';
const SWEEPS_BETWEEN_REPORTS = 50;

type ChainContext = Omit<ModelContext, 'device'>;

interface ChainDraws {
  /** [recorder][trace]. */
  traces: Float64Array[][];
  memberships: Memberships[];
}

interface TractFit extends Omit<BayesianTables, 'local' | 'global' | 'errors'> {
  /** One for each effect. */
  curves: CurveSummary[];
}

/** An item can take minutes, so the task's progress is shown in sweeps. */
function inSweeps(
  progress: Progress,
  sweepsAnItem: number,
): { progress: Progress; onSweep: () => void } {
  let done = 0;
  let total = 0;
  return {
    progress(task, itemsDone, items) {
      done = itemsDone * sweepsAnItem;
      total = items * sweepsAnItem;
      progress(task, done, total);
    },
    onSweep() {
      if (++done % SWEEPS_BETWEEN_REPORTS === 0 && done < total) progress(TASK, done, total);
    },
  };
}

/** Chains hand over their draws and no sums, so that the digits do not depend on who ran which. */
async function fitTract(
  { data, effects }: PlannedTract,
  ids: readonly string[] | undefined,
  settings: BayesianSettings,
  context: ChainContext,
  onSweep: () => void,
): Promise<TractFit> {
  const perChain = Math.min(settings.draws, MOST_EFFECT_DRAWS);
  const recordersOf = (chains: number): [StructureDraws, ...EffectDraws[]] => [
    new StructureDraws(data, effects, { ...settings, chains }, ids !== undefined),
    ...effects.map((effect) => new EffectDraws(data, effect, settings.effect, chains, perChain)),
  ];
  const drawChain = (chain: number): ChainDraws => {
    const recorders = recordersOf(1);
    const origin = { seed: context.seed, name: data.tract.name, chain };
    runChain(data, settings, origin, recorders, onSweep);
    return { traces: recorders.map(({ traces }) => traces), memberships: recorders[0].memberships };
  };
  const pooled = recordersOf(settings.chains);
  const [structure, ...effectDraws] = pooled;
  await mapBatches(context, {
    key: TASK,
    count: settings.chains,
    executor: onThisThread(drawChain),
    merge({ traces, memberships }, chain) {
      pooled.forEach((recorder, index) =>
        recorder.traces.forEach((target, at) => {
          const trace = traces[index][at];
          target.set(trace, chain * trace.length);
        }),
      );
      memberships.forEach(
        (draw, at) => (structure.memberships[chain * memberships.length + at] = draw),
      );
    },
  });
  const diagnostics = new ChainDiagnostics(settings.chains, perChain);
  return {
    curves: effectDraws.map((draws) => describeCurve(draws, diagnostics, settings)),
    correlations: structure.correlations(),
    noise: structure.noise(),
    clusters: structure.clusters(settings.alpha),
    coclustering: structure.coclustering(ids ?? []),
  };
}

/** The items are the tracts, whose summaries are far smaller than their draws; or a lone tract's chains. */
async function fitTracts(
  tracts: readonly PlannedTract[],
  ids: readonly string[] | undefined,
  settings: BayesianSettings,
  context: ChainContext,
): Promise<TractFit[]> {
  const { chains, warmup, draws } = settings;
  const isLone = tracts.length === 1;
  const { progress, onSweep } = inSweeps(
    context.progress,
    (isLone ? 1 : chains) * (warmup + draws),
  );
  if (isLone) return [await fitTract(tracts[0], ids, settings, { ...context, progress }, onSweep)];
  return mapItems({ ...context, progress }, { key: TASK, count: tracts.length }, (at) =>
    fitTract(tracts[at], ids, settings, { ...context, progress: noProgress }, onSweep),
  );
}

/** @param ids One for each scan of the study. Without them there is no co-clustering. */
export async function fitBayesian(
  tracts: readonly PlannedTract[],
  ids: readonly string[] | undefined,
  settings: BayesianSettings,
  context: ChainContext,
): Promise<BayesianTables> {
  const fits = await fitTracts(tracts, ids, settings, context);
  const curves = tracts.flatMap(({ data, effects }, tract) =>
    effects.map((planned, at) => ({ ...fits[tract].curves[at], data, planned })),
  );
  return {
    ...tabulateCurves(curves, settings),
    correlations: fits.flatMap((fit) => fit.correlations),
    noise: fits.flatMap((fit) => fit.noise),
    clusters: fits.flatMap((fit) => fit.clusters),
    coclustering: fits.flatMap((fit) => fit.coclustering),
  };
}
