// All that is asked of a converged fit. Its costly parts need nothing of each other, so shards divide them all.
import type { ModelContext } from '../../../../stats/context.js';
import { independently, mapOnThreads } from '../../../../stats/tasks/map.js';
import { type CaseDiagnostics, caseDiagnostics } from './cases.js';
import type { ChainFit } from './fit.js';
import {
  COVARIATE_SETS,
  type FitTests,
  halfSpaces,
  markDerivatives,
  testFit,
  type TestSettings,
} from './goodness-of-fit.js';
import { type Influence, localInfluence, mixedDerivatives } from './local-influence.js';
import type { Names } from './perturbations.js';

export interface Diagnostics {
  cases: CaseDiagnostics[];
  influence: Influence[];
  /** Absent without resamples. */
  fitTests?: FitTests;
}

type Results<Parts> = {
  -readonly [Place in keyof Parts]: Parts[Place] extends () => Promise<infer Result>
    ? Result
    : never;
};

export async function diagnose(
  fit: ChainFit,
  names: Names,
  settings: TestSettings,
  context: ModelContext,
): Promise<Diagnostics> {
  const { chain, parameters } = fit;
  const isTested = settings.resamples > 0;
  const parts = [
    () =>
      mapOnThreads(
        context,
        { key: 'Deleting cases', count: chain.values.length },
        caseDiagnostics,
        fit,
      ),
    () =>
      mapOnThreads(
        context,
        { key: 'Measuring local influence', count: chain.size },
        mixedDerivatives,
        { chain, parameters, names },
      ),
    () =>
      mapOnThreads(
        context,
        { key: 'Differentiating residuals', count: isTested ? chain.size : 0 },
        markDerivatives,
        { chain, parameters },
      ),
    () =>
      mapOnThreads(
        context,
        { key: 'Making Cramér-von Mises kernels', count: isTested ? COVARIATE_SETS : 0 },
        halfSpaces,
        { chain, parameters, seed: context.seed },
      ),
  ] as const;
  const found = await independently(context, parts, (part): Promise<unknown> => part());
  const [cases, mixed, slopes, spaces] = found as Results<typeof parts>;
  return {
    cases,
    influence: localInfluence(fit, names, mixed),
    fitTests: isTested ? await testFit(fit, slopes, spaces, settings, context) : undefined,
  };
}
