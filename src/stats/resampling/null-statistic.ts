// Resampling for a model that makes each flipped map itself.
import type { Device } from '../../compute/device.js';
import type { Neighbours } from '../../compute/reductions.js';
import type { Rows } from '../../math/matrices.js';
import { indicesWhere } from '../../math/vectors.js';
import type { TestedMap } from '../corrections/corrections.js';
import { greatest, scoresOf } from '../corrections/enhancers.js';
import type { InferenceSettings } from '../corrections/settings.js';
import { resampleInto } from './resample.js';
import type { Shuffler } from './shuffler.js';

interface Flipping {
  name: string;
  shuffler: Shuffler;
  batchSize: number;
}

export interface MapSource extends Flipping {
  /** Heights for each set of signs. Those of untested locations are overwritten. */
  mapsOf(flips: Int8Array[]): Promise<Rows>;
  /** Uncorrected p is resampled too. */
  isPointwise?: boolean;
}

/** It serves when `fwe` is the only family-wise correction. */
interface PeakSource extends Flipping {
  /** The greatest height for each set of signs. */
  peaksOf(flips: Int8Array[]): Promise<Float64Array>;
  isPointwise?: never;
}

export function resampleMaps(
  map: TestedMap,
  source: MapSource | PeakSource,
  neighbours: Neighbours,
  settings: InferenceSettings,
  context: Parameters<typeof resampleInto>[4],
): Promise<void> {
  const { heights, twoSided } = map;
  const { name, shuffler, batchSize } = source;
  const untested = indicesWhere(heights.length, (location) => Number.isNaN(heights[location]));
  const resampler: Device['resampler'] = (_, reductions) =>
    Promise.resolve({
      batchSize,
      concurrency: 1,
      dispose() {},
      async maxima(shuffles, visit) {
        const flips = shuffles.map(({ signs }) => signs);
        if ('peaksOf' in source) return [await source.peaksOf(flips)];
        const maps = await source.mapsOf(flips);
        for (const flippedMap of maps) for (const location of untested) flippedMap[location] = NaN;
        maps.forEach((flippedMap, at) => visit?.(Float32Array.from(flippedMap), at));
        return reductions.map((reduction) =>
          Float64Array.from(maps, (flippedMap) =>
            greatest(scoresOf(reduction, flippedMap, twoSided)),
          ),
        );
      },
    });
  const model = {
    observations: 0,
    size: heights.length,
    parts: [],
    tested: 1,
    statistic: 't' as const,
    heights: 'z' as const,
    twoSided,
  };
  return resampleInto(
    map,
    {
      name,
      device: { resampler },
      model,
      shuffler,
      isPointwise: source.isPointwise,
    },
    neighbours,
    settings,
    context,
  );
}
