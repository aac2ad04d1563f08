import { isInShare, type Ledger, openEntry } from '../common/ledger.js';
import type { Progress } from '../common/progress.js';
import { inBatches } from '../compute/batches.js';
import type { Device } from '../compute/device.js';
import type { ShuffledModel } from '../compute/linear-model.js';
import type { Neighbours, Reduction } from '../compute/reductions.js';
import { indicesWhere, sum } from '../math/vectors.js';
import { pValuesFromShares, type TestedMap } from './corrections.js';
import { enhanceHeights, greatest } from './enhancers.js';
import { settleTies } from './maximum-null.js';
import {
  addCounts,
  addTally,
  emptyTally,
  exceedanceCounters,
  type NullTally,
} from './null-tally.js';
import { familyWiseCorrections, type InferenceSettings } from './settings.js';
import type { Shuffler } from './shuffler.js';

export interface Resampling {
  /** The contrast's. */
  name: string;
  device: Pick<Device, 'name' | 'resampler'>;
  model: ShuffledModel;
  shuffler: Shuffler;
  /** From `unshuffledHeights`. Given, uncorrected p is resampled too. */
  pointwise?: Float64Array;
}

type Context = { progress: Progress; ledger?: Ledger };

/** The one resampling loop. Results are stored by index, so neither the order of batches nor who ran them can matter. */
async function resample(
  { name, device, model, shuffler, pointwise }: Resampling,
  reductions: readonly Reduction[],
  { progress, ledger }: Context,
): Promise<NullTally> {
  const [total, own] = [0, 1].map(() =>
    emptyTally(shuffler.count, reductions.length, pointwise?.length ?? 0),
  );
  // Devices round differently, so one never goes on from another's work.
  const entry = await openEntry<NullTally>(ledger, `${name} on ${device.name}`);
  for (const tally of entry.earlier.splice(0)) addTally(total, tally);
  entry.reused(sum(total.done));
  const left = indicesWhere(
    shuffler.count,
    (index) => !total.done[index] && isInShare(index, shuffler.count, ledger?.share),
  );
  if (left.length === 0) return total;

  const task = `Resampling ${name}`;
  let done = 0;
  progress(task, done, left.length);
  const newCounter = pointwise && exceedanceCounters(pointwise, model.twoSided);
  const resampler = await device.resampler(
    { ...model, visitsMaps: Boolean(pointwise) },
    reductions,
  );
  await inBatches(left.length, resampler, async (start, count) => {
    const [indices, counter] = [left.subarray(start, start + count), newCounter?.()];
    const batch = await resampler.maxima(
      Array.from(indices, (index) => shuffler.at(index)),
      counter?.visit,
    );
    indices.forEach((index, at) => {
      own.done[index] = 1;
      batch.forEach((values, reduction) => (own.maxima[reduction][index] = values[at]));
    });
    if (counter) addCounts(own.exceedances, counter.counts);
    entry.keep(own);
    progress(task, (done += count), left.length);
  }).finally(() => resampler.dispose());
  addTally(total, own);
  return total;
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

/** Gives a map its family-wise null distributions. In a shard they are incomplete, and must not be used. */
export async function resampleInto(
  map: TestedMap,
  resampling: Resampling,
  neighbours: Neighbours,
  settings: InferenceSettings,
  context: Context,
): Promise<void> {
  const [{ heights, twoSided }, { shuffler, pointwise, model }] = [map, resampling];
  const corrections = familyWiseCorrections(settings);
  const enhanced = corrections.map((correction) =>
    enhanceHeights(correction, heights, twoSided, neighbours, settings),
  );
  model.workspace?.tidy();
  const { maxima, exceedances } = await resample(
    resampling,
    enhanced.map(({ reduction }) => reduction),
    context,
  );
  model.workspace?.tidy();
  enhanced.forEach(({ scores }, index) => {
    const isCount = corrections[index] === 'cluster-size' && !neighbours.areas;
    map.familyWise.set(corrections[index], {
      scores,
      nullMaxima: settleTies(maxima[index], greatest(scores), isCount),
    });
  });
  if (pointwise)
    map.uncorrected = pValuesFromShares(
      heights.map((height, at) => (Number.isNaN(height) ? 1 : exceedances[at] / shuffler.count)),
    );
}
