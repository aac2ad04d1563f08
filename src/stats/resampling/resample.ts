import { isInShare, type Ledger, openEntry } from '../../common/ledger.js';
import type { Progress } from '../../common/progress.js';
import { Backlog } from '../../compute/batches.js';
import { type Device, onBestDevice } from '../../compute/device.js';
import type { Resampler, ShuffledModel } from '../../compute/linear-model.js';
import type { Neighbours, Reduction } from '../../compute/reductions.js';
import { resamplingSample } from '../../compute/sample.js';
import { indicesWhere, sum } from '../../math/vectors.js';
import { pValuesFromShares, type TestedMap } from '../corrections/corrections.js';
import { enhanceHeights, greatest } from '../corrections/enhancers.js';
import { tieMargin } from '../corrections/maximum-null.js';
import { familyWiseCorrections, type InferenceSettings } from '../corrections/settings.js';
import {
  addCounts,
  addTally,
  emptyTally,
  exceedanceCounters,
  type NullTally,
} from './null-tally.js';
import type { Shuffler } from './shuffler.js';

export interface Resampling {
  /** The contrast's. */
  name: string;
  device: Pick<Device, 'resampler' | 'delegate'>;
  model: ShuffledModel;
  shuffler: Shuffler;
  /** Uncorrected p is resampled too. */
  isPointwise?: boolean;
}

type Context = { progress: Progress; ledger?: Ledger };

/** One family-wise correction: how a map is reduced, and whether to a whole number. */
interface Maximum {
  reduction: Reduction;
  isCount: boolean;
}

/**
 * Gives a function that adds a batch of shuffles to a tally. Devices round differently, so shuffles
 * are compared with the same device's unshuffled result. Ties then stay ties, whoever found them.
 */
async function tallier(
  resampler: Resampler,
  { model, shuffler, isPointwise }: Resampling,
  wanted: readonly Maximum[],
  tally: NullTally,
): Promise<(indices: Int32Array) => Promise<void>> {
  let newCounter: ReturnType<typeof exceedanceCounters> | undefined;
  const keepMap = (heights: Float32Array): void => {
    newCounter = exceedanceCounters(Float64Array.from(heights), model.twoSided);
  };
  const unshuffled = await resampler.maxima([shuffler.at(0)], isPointwise ? keepMap : undefined);
  return async (indices) => {
    const counter = newCounter?.();
    const shuffles = Array.from(indices, (index) => shuffler.at(index));
    const batch = await resampler.maxima(shuffles, counter?.visit);
    indices.forEach((index, at) => {
      tally.done[index] = 1;
      wanted.forEach(({ isCount }, kind) => {
        const maximum = index === 0 ? unshuffled[kind][0] : batch[kind][at];
        const raised = isCount ? maximum : maximum + tieMargin(maximum);
        tally.maxima[kind][index] = raised;
        tally.reachesUnshuffled[kind][index] = Number(raised >= unshuffled[kind][0]);
      });
    });
    if (counter) addCounts(tally.exceedances, counter.counts);
  };
}

/** The one resampling loop. Results are stored by index, so neither the order of batches nor who ran them can matter. */
async function resample(
  resampling: Resampling,
  wanted: readonly Maximum[],
  { progress, ledger }: Context,
): Promise<NullTally> {
  const { name, device, shuffler, isPointwise } = resampling;
  const model = { ...resampling.model, visitsMaps: isPointwise };
  const reductions = wanted.map(({ reduction }) => reduction);
  const [total, fresh] = [0, 1].map(() =>
    emptyTally(shuffler.count, reductions.length, isPointwise ? model.size : 0),
  );
  const task = `Resampling ${name}`;
  const entry = await openEntry<NullTally>(ledger, task);
  for (const tally of entry.earlier.splice(0)) addTally(total, tally);
  entry.reused(sum(total.done));
  const left = indicesWhere(
    shuffler.count,
    (index) => !total.done[index] && isInShare(index, shuffler.count, ledger?.share),
  );
  if (left.length === 0) return total;

  let done = 0;
  progress(task, done, left.length);
  const backlog = new Backlog(left.length);
  const sample = resamplingSample(model, reductions, (at) => shuffler.at(at % shuffler.count));
  await onBestDevice(device, 'resampling', sample, async (chosen) => {
    const resampler = await chosen.resampler(model, reductions);
    try {
      const addBatch = await tallier(resampler, resampling, wanted, fresh);
      await backlog.clear(resampler, async (start, count) => {
        await addBatch(left.subarray(start, start + count));
        entry.keep(fresh);
        progress(task, (done += count), left.length);
      });
    } finally {
      resampler.dispose();
    }
  });
  addTally(total, fresh);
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
  const { heights, twoSided } = map;
  const { shuffler, isPointwise, model } = resampling;
  const corrections = familyWiseCorrections(settings);
  const enhanced = corrections.map((correction) =>
    enhanceHeights(correction, heights, twoSided, neighbours, settings),
  );
  model.workspace?.tidy();
  const wanted = enhanced.map(({ reduction }, index) => ({
    reduction,
    isCount: corrections[index] === 'cluster-size' && !neighbours.areas,
  }));
  const { maxima, reachesUnshuffled, exceedances } = await resample(resampling, wanted, context);
  model.workspace?.tidy();
  enhanced.forEach(({ scores }, kind) => {
    // The reported map is rounded otherwise than any device's, and must still tie with itself.
    const reported = greatest(scores);
    const nullMaxima = maxima[kind].map((maximum, shuffle) =>
      reachesUnshuffled[kind][shuffle] ? Math.max(maximum, reported) : maximum,
    );
    map.familyWise.set(corrections[kind], { scores, nullMaxima });
  });
  if (isPointwise)
    map.uncorrected = pValuesFromShares(
      heights.map((height, at) => (Number.isNaN(height) ? 1 : exceedances[at] / shuffler.count)),
    );
}
