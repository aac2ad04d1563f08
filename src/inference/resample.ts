import { inBatches } from '../compute/batches.js';
import type { Device } from '../compute/device.js';
import type { MapVisitor, Resampler, ShuffledModel } from '../compute/linear-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { range } from '../math/vectors.js';
import { pValuesFromShares, type TestedMap } from './corrections.js';
import { enhanceHeights, greatest } from './enhancers.js';
import { settleTies, tieMargin } from './maximum-null.js';
import { familyWiseCorrections, type InferenceSettings } from './settings.js';
import type { Shuffler } from './shuffler.js';

interface Resamples {
  /** For each reduction, its maximum under each shuffle. */
  maxima: Float64Array[];
  /** At each location, how many shuffles reach the unshuffled height. */
  exceedances?: Int32Array;
}

function exceedanceCounter(
  observed: Float64Array,
  twoSided: boolean,
): { counts: Int32Array; visit: MapVisitor } {
  const bars = observed.map((height) => (twoSided ? Math.abs(height) : height) - tieMargin(height));
  const counts = new Int32Array(bars.length);
  const visit: MapVisitor = (heights) => {
    for (let location = 0; location < counts.length; location++) {
      const height = twoSided ? Math.abs(heights[location]) : heights[location];
      counts[location] += Number(height >= bars[location]);
    }
  };
  return { counts, visit };
}

/** The one resampling loop. Results are stored by index, so the order of batches cannot matter. */
async function resample(
  resampler: Resampler,
  shuffler: Shuffler,
  report: (done: number) => void,
  counter?: ReturnType<typeof exceedanceCounter>,
): Promise<Resamples> {
  const maxima: Float64Array[] = [];
  let done = 0;
  await inBatches(shuffler.count, resampler, async (start, count) => {
    const shuffles = range(count).map((offset) => shuffler.at(start + offset));
    const batch = await resampler.maxima(shuffles, counter?.visit);
    batch.forEach((values, index) =>
      (maxima[index] ??= new Float64Array(shuffler.count)).set(values, start),
    );
    report((done += count));
  });
  return { maxima, exceedances: counter?.counts };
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

/** Gives a map its family-wise null distributions. */
export async function resampleInto(
  map: TestedMap,
  {
    device,
    model,
    shuffler,
    pointwise,
  }: {
    device: Device;
    model: ShuffledModel;
    shuffler: Shuffler; /** From `unshuffledHeights`. Given, uncorrected p is resampled too. */
    pointwise?: Float64Array;
  },
  neighbours: Neighbours,
  settings: InferenceSettings,
  report: (done: number) => void,
): Promise<void> {
  const { heights, twoSided } = map;
  report(0);
  const corrections = familyWiseCorrections(settings);
  const enhanced = corrections.map((correction) =>
    enhanceHeights(correction, heights, twoSided, neighbours, settings),
  );
  const resampler = await device.resampler(
    model,
    enhanced.map(({ reduction }) => reduction),
  );
  const { maxima, exceedances } = await resample(
    resampler,
    shuffler,
    report,
    pointwise && exceedanceCounter(pointwise, twoSided),
  ).finally(() => resampler.dispose());
  enhanced.forEach(({ scores }, index) => {
    const isCount = corrections[index] === 'cluster-size' && !neighbours.areas;
    map.familyWise.set(corrections[index], {
      scores,
      nullMaxima: settleTies(maxima[index], greatest(scores), isCount),
    });
  });
  if (exceedances)
    map.uncorrected = pValuesFromShares(
      heights.map((height, at) => (Number.isNaN(height) ? 1 : exceedances[at] / shuffler.count)),
    );
}
