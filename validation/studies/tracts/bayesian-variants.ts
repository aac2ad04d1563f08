// Every band and decision rule of the Bayesian tract model, from one run of its sampler.
import { arraySchema, fitArrays } from '../../../src/analysis/fit-arrays.js';
import { tractsFromArrays } from '../../../src/analysis/tract/arrays.js';
import type { TractStudy } from '../../../src/analysis/tract/study.js';
import type { FitBayesianTractOptions, ProfileArrays } from '../../../src/index.js';
import { analysis, planEach } from '../../../src/methods/tracts/bayesian-tract/analysis.js';
import {
  describeCurve,
  tabulateCurves,
} from '../../../src/methods/tracts/bayesian-tract/model/curves.js';
import { EffectDraws } from '../../../src/methods/tracts/bayesian-tract/model/effect-draws.js';
import { runChain } from '../../../src/methods/tracts/bayesian-tract/model/run-chains.js';
import type { LocalRow } from '../../../src/methods/tracts/bayesian-tract/model/tables.js';
import type { BayesianModelOptions } from '../../../src/methods/tracts/bayesian-tract/options.js';
import { bayesianTractStage } from '../../../src/methods/tracts/bayesian-tract/stage.js';

/** A tenth of the default's sweeps. Pooling several chains can only add their disagreement to a band. */
export const SHORT_CHAIN = { chains: 1, warmup: 100, draws: 300 };

export type Variant = Partial<
  Pick<BayesianModelOptions, 'effect' | 'band' | 'decision' | 'negligible' | 'negligibleSd'>
>;

const schema = arraySchema(bayesianTractStage.options, analysis);

/** For each variant, the `local` table that `fitBayesianTract` gives with its options. */
export function fitVariants<Name extends string>(
  arrays: ProfileArrays,
  given: FitBayesianTractOptions,
  variants: Record<Name, Variant>,
): Promise<Record<Name, LocalRow[]>> {
  const options = schema.parse(given) as BayesianModelOptions & { seed: number; formula?: string };
  const { chains, draws, seed } = options;
  const tablesOf = (study: TractStudy): Record<Name, LocalRow[]> => {
    const kept = planEach(study, options, () => {}).map(({ data, effects }) => {
      const [population, sample] = (['population', 'sample'] as const).map((estimand) =>
        effects.map((effect) => new EffectDraws(data, effect, estimand, chains, draws)),
      );
      for (let chain = 0; chain < chains; chain++)
        runChain(data, options, { seed, name: data.tract.name, chain }, [...population, ...sample]);
      return { population, sample };
    });
    // No study reads the diagnostics, which would take longer than the chain.
    const diagnostics = { of: () => ({ rhat: NaN, ess: NaN }) };
    const tables = Object.entries<Variant>(variants).map(([name, variant]) => {
      const settings = { ...options, ...variant };
      const curves = kept
        .flatMap((tract) => tract[settings.effect])
        .map((recorded) => ({
          ...describeCurve(recorded, diagnostics, settings),
          data: recorded.data,
          planned: recorded.effect,
        }));
      return [name, tabulateCurves(curves, settings).local];
    });
    return Object.fromEntries(tables) as Record<Name, LocalRow[]>;
  };
  const method = {
    plan: (study: TractStudy) => ({
      columns: {},
      workPerNode: { serialSeconds: 0, parallelSeconds: 0 },
      figures: () => Promise.resolve({ parts: [], methods: '' }),
      run: () => Promise.resolve({ tables: tablesOf(study), results: {}, findings: [] }),
    }),
  };
  return fitArrays(options, (context) => tractsFromArrays(arrays, options, method, context));
}

export function covers(band: readonly LocalRow[], truth: (row: LocalRow) => number): number {
  return Number(band.every((row) => row.lower <= truth(row) && truth(row) <= row.upper));
}

export function findsAny(rows: readonly LocalRow[]): number {
  return Number(rows.some(({ significant }) => significant));
}
