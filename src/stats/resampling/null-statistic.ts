// What is resampled: a kernel's model, or maps that a model makes itself.
import { type Device, onBestDevice } from '../../compute/device.js';
import type { Resampler, ShuffledModel } from '../../compute/linear-model.js';
import type { Reduction } from '../../compute/reductions.js';
import { resamplingSample } from '../../compute/sample.js';
import type { Rows } from '../../math/matrices.js';
import { indicesWhere } from '../../math/vectors.js';
import type { TestedMap } from '../corrections/corrections.js';
import { greatest, scoresOf } from '../corrections/enhancers.js';
import type { Shuffler } from './shuffler.js';

/** Gives the maxima of shuffled maps, one for each reduction. */
export type ShuffledMaxima = Omit<Resampler, 'dispose'>;

export interface NullRequest {
  shuffler: Shuffler;
  reductions: readonly Reduction[];
  /** Every map is wanted, and not only its maxima. */
  visitsMaps?: boolean;
}

/** Sets up a statistic's resampling, passes it to `use`, and frees it. After a GPU fails it calls `use` again. */
export type NullStatistic = (
  request: NullRequest,
  use: (maxima: ShuffledMaxima) => Promise<void>,
) => Promise<void>;

export function kernelStatistic(device: Device, given: ShuffledModel): NullStatistic {
  return ({ shuffler, reductions, visitsMaps }, use) => {
    const model = { ...given, visitsMaps };
    const sample = resamplingSample(model, reductions, (at) => shuffler.at(at % shuffler.count));
    return onBestDevice(device, 'resampling', sample, async (chosen) => {
      const resampler = await chosen.resampler(model, reductions);
      await use(resampler).finally(() => resampler.dispose());
    });
  };
}

/** The device's own map of the data as they are. */
export async function unshuffledHeights(
  device: Device,
  model: ShuffledModel,
  shuffler: Shuffler,
): Promise<Float64Array> {
  const heights = new Float64Array(model.size);
  const resampler = await device.resampler(model, []);
  await resampler
    .maxima([shuffler.at(0)], (map) => heights.set(map))
    .finally(() => resampler.dispose());
  return heights;
}

/** @param mapsOf Heights for each set of signs. Those of untested locations are overwritten. */
export function flippedMapsStatistic(
  { heights, twoSided }: TestedMap,
  batchSize: number,
  mapsOf: (flips: Int8Array[]) => Promise<Rows>,
): NullStatistic {
  const untested = indicesWhere(heights.length, (location) => Number.isNaN(heights[location]));
  return ({ reductions }, use) =>
    use({
      batchSize,
      concurrency: 1,
      async maxima(shuffles, visit) {
        const maps = await mapsOf(shuffles.map(({ signs }) => signs));
        for (const map of maps) for (const location of untested) map[location] = NaN;
        maps.forEach((map, at) => visit?.(Float32Array.from(map), at));
        return reductions.map((reduction) =>
          Float64Array.from(maps, (map) => greatest(scoresOf(reduction, map, twoSided))),
        );
      },
    });
}

/**
 * It serves when `fwe` is the only correction that is resampled.
 * @param peaksOf The greatest height for each set of signs.
 */
export function flippedPeaksStatistic(
  batchSize: number,
  peaksOf: (flips: Int8Array[]) => Promise<Float64Array>,
): NullStatistic {
  return (_, use) =>
    use({
      batchSize,
      concurrency: 1,
      maxima: async (shuffles) => [await peaksOf(shuffles.map(({ signs }) => signs))],
    });
}
