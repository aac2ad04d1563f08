// Chooses the sizes of the two bases by BIC.
import type { Routine } from '../../../../compute/routine.js';
import { argmin, range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { mapOnThreads } from '../../../../stats/tasks/map.js';
import { fitImages, type ImageFit, type ImageSettings, type JointData } from './image-bases.js';

export interface Trial {
  /** Of the score's basis and of the hazard's. */
  sizes: number[];
  fit: ImageFit;
}

const MOST_CHOSEN = 10;
const STEPS = [
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
  [-1, 0],
  [0, -1],
];

export const sizeTrials: Routine<
  { data: JointData; settings: ImageSettings; candidates: number[][] },
  Trial
> = {
  home: ['methods/prediction/joint-model/model/tuning.js', 'sizeTrials'],
  prepare({ data, settings, candidates }) {
    const everyone = Int32Array.from(range(data.subjects.length));
    return (item) => ({
      sizes: candidates[item],
      fit: fitImages(data, everyone, candidates[item], settings),
    });
  },
};

/**
 * From one component each, moves to a neighbouring pair of sizes while that lowers BIC.
 * @param given A size that is given stays as it is.
 * @returns All that were tried, from the least BIC on.
 */
export async function chooseSizes(
  data: JointData,
  given: readonly (number | undefined)[],
  settings: ImageSettings,
  context: ModelContext,
): Promise<Trial[]> {
  const trials: Trial[] = [];
  const seen = new Set<string>();
  const unseenNeighbours = (centre: readonly number[]): number[][] =>
    STEPS.flatMap((step) => {
      const sizes = centre.map(
        (size, part) => given[part] ?? Math.max(0, Math.min(MOST_CHOSEN, size + step[part])),
      );
      if (seen.has(sizes.join())) return [];
      seen.add(sizes.join());
      return [sizes];
    });
  let candidates = unseenNeighbours(given.map((size) => size ?? 1));
  while (candidates.length > 0) {
    const found = await mapOnThreads(
      context,
      { key: 'Choosing the bases', count: candidates.length, checkpoint: 'whole' },
      sizeTrials,
      { data, settings, candidates },
    );
    trials.push(...found);
    candidates = unseenNeighbours(trials[argmin(trials.map(({ fit }) => fit.bic))].sizes);
  }
  return trials.sort((first, second) => first.fit.bic - second.fit.bic);
}
