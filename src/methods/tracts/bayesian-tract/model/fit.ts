// Runs the chains of each tract, and gathers their tables.
import { noProgress } from '../../../../common/progress.js';
import type { ModelContext } from '../../../../stats/context.js';
import { ChainDiagnostics } from '../../../../stats/resampling/chains.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import { type DecisionSettings, describeCurve, tabulateCurves } from './curves.js';
import { EffectDraws, type Estimand } from './effect-draws.js';
import type { Effect } from './effects.js';
import { type ChainSettings, runChains } from './run-chains.js';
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

/** @param ids One for each scan of the study. Without them there is no co-clustering. */
export async function fitBayesian(
  tracts: readonly PlannedTract[],
  ids: readonly string[] | undefined,
  settings: BayesianSettings,
  { seed, progress, ledger, warn }: Omit<ModelContext, 'device'>,
): Promise<BayesianTables> {
  const { chains, warmup, draws } = settings;
  const perChain = Math.min(draws, MOST_EFFECT_DRAWS);
  const diagnostics = new ChainDiagnostics(chains, perChain);
  const total = tracts.length * chains * (warmup + draws);
  let done = 0;
  progress('sweeps', done, total);
  const onSweep = (): void => {
    if (++done % 50 === 0 || done === total) progress('sweeps', done, total);
  };
  const fits = await mapItems(
    { ledger, warn, progress: noProgress },
    { key: 'Chains', count: tracts.length },
    (at) => {
      const { data, effects } = tracts[at];
      const kept = effects.map(
        (effect) => new EffectDraws(data, effect, settings.effect, chains, perChain),
      );
      const structure = new StructureDraws(data, effects, settings, ids !== undefined);
      runChains(data, settings, [seed, data.tract.name], [...kept, structure], onSweep);
      return {
        curves: kept.map((effectDraws) => describeCurve(effectDraws, diagnostics, settings)),
        correlations: structure.correlations(),
        noise: structure.noise(),
        clusters: structure.clusters(settings.alpha),
        coclustering: structure.coclustering(ids ?? []),
      };
    },
  );
  const curves = fits.flatMap((fit) => fit.curves);
  return {
    ...tabulateCurves(curves, settings),
    correlations: fits.flatMap((fit) => fit.correlations),
    noise: fits.flatMap((fit) => fit.noise),
    clusters: fits.flatMap((fit) => fit.clusters),
    coclustering: fits.flatMap((fit) => fit.coclustering),
  };
}
