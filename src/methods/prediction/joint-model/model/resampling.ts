// Refits at the chosen sizes: without each fold, and to subjects drawn with replacement.
import { counted } from '../../../../common/wording.js';
import type { Routine } from '../../../../compute/routine.js';
import { range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { bootstrapSet } from '../../../../stats/resampling/bootstrap.js';
import { assignFolds } from '../../../../stats/resampling/folds.js';
import { independently, mapOnThreads } from '../../../../stats/tasks/map.js';
import { without } from '../../shared/model/cross-validation.js';
import type { TrainingSet } from '../../shared/model/learner.js';
import {
  concordance,
  type Estimates,
  fitImages,
  type ImageFit,
  type ImageSettings,
  type JointData,
} from './image-bases.js';

export interface ResamplingSettings extends ImageSettings {
  folds: number;
  bootstrap: number;
}

export interface Resampled {
  /** Each subject's risk from the fit without their fold; NaN without folds. */
  heldOutRisks: Float64Array;
  heldOutConcordance?: number;
  draws: Estimates[];
}

export const jointRefits: Routine<
  { data: JointData; sizes: readonly number[]; settings: ImageSettings; sets: TrainingSet[] },
  Pick<ImageFit, 'estimates' | 'risks' | 'converged'>
> = {
  home: ['methods/prediction/joint-model/model/resampling.js', 'jointRefits'],
  prepare:
    ({ data, sizes, settings, sets }) =>
    (item) => {
      const { estimates, risks, converged } = fitImages(data, sets[item], sizes, settings);
      return { estimates, risks, converged };
    },
};

export async function resampleJoint(
  data: JointData,
  sizes: readonly number[],
  settings: ResamplingSettings,
  context: ModelContext,
): Promise<Resampled> {
  const { subjects } = data;
  const units = range(subjects.length);
  const events = subjects.map(({ event }) => event);
  const folds = assignFolds(units, settings.folds || 1, context.seed, events);
  const schemes = [
    {
      key: 'Cross-validating',
      name: 'Cross-validation',
      sets: range(settings.folds).map((fold) => without(folds, fold)),
    },
    {
      key: 'Bootstrap',
      name: 'Bootstrap',
      sets: range(settings.bootstrap).map((draw) => bootstrapSet(units, context.seed, draw)),
    },
  ];
  const [foldFits, draws] = await independently(context, schemes, async ({ key, name, sets }) => {
    const input = { data, sizes, settings, sets };
    const fits = await mapOnThreads(context, { key, count: sets.length }, jointRefits, input);
    const failed = fits.filter(({ converged }) => !converged).length;
    if (failed > 0)
      context.warn(`${name}: ${failed} of ${counted(sets.length, 'fit')} did not converge.`);
    return fits;
  });
  const heldOutRisks = Float64Array.from(folds, (fold, row) => foldFits[fold]?.risks[row] ?? NaN);
  return {
    heldOutRisks,
    heldOutConcordance: settings.folds > 0 ? concordance(subjects, heldOutRisks, folds) : undefined,
    draws: draws.map(({ estimates }) => estimates),
  };
}
