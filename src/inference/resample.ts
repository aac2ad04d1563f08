import { inBatches } from '../compute/batches.js';
import type { MapVisitor, Resampler } from '../compute/linear-model.js';
import { range } from '../math/vectors.js';
import { tieMargin } from './maximum-null.js';
import type { Shuffler } from './shuffler.js';

export interface Resamples {
  /** For each reduction, its maximum under each shuffle. */
  maxima: Float64Array[];
  /** At each location, how many shuffles reach the unshuffled height. */
  exceedances?: Int32Array;
}

async function exceedanceCounter(
  resampler: Resampler,
  shuffler: Shuffler,
  twoSided: boolean,
): Promise<{ counts: Int32Array; visit: MapVisitor }> {
  let bars = new Float64Array(0);
  await resampler.maxima([shuffler.at(0)], (heights) => {
    const observed = Float64Array.from(heights, (height) => (twoSided ? Math.abs(height) : height));
    bars = observed.map((height) => height - tieMargin(height));
  });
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
export async function resample(
  resampler: Resampler,
  shuffler: Shuffler,
  report: (done: number) => void,
  pointwise?: { twoSided: boolean },
): Promise<Resamples> {
  const counter = pointwise && (await exceedanceCounter(resampler, shuffler, pointwise.twoSided));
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
