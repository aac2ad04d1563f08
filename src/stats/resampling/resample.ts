import type { Batcher } from '../../compute/batches.js';
import type { Neighbours, Reduction } from '../../compute/reductions.js';
import { range } from '../../math/vectors.js';
import type { ModelContext } from '../context.js';
import { pValuesFromShares, type TestedMap } from '../corrections/corrections.js';
import { enhanceHeights, greatest } from '../corrections/enhancers.js';
import { tieMargin } from '../corrections/maximum-null.js';
import { familyWiseCorrections, type InferenceSettings } from '../corrections/settings.js';
import { runTask, type TaskContext } from '../tasks/run-task.js';
import type { NullStatistic, ShuffledMaxima } from './null-statistic.js';
import { addTally, emptyTally, exceedanceCounters, type NullTally } from './null-tally.js';
import { pooledP } from './pooled-tail.js';
import type { Shuffler } from './shuffler.js';

export interface Resampling {
  /** The contrast's. */
  name: string;
  shuffler: Shuffler;
  statistic: NullStatistic;
  /** Uncorrected p is resampled too. */
  isPointwise?: boolean;
}

/** One family-wise correction: how a map is reduced, and whether to a whole number. */
interface Maximum {
  reduction: Reduction;
  isCount: boolean;
}

/**
 * Tallies batches of shuffles. Devices round differently, so shuffles are compared with the same
 * device's unshuffled result. Ties then stay ties, whoever found them.
 */
async function tallier(
  resampler: ShuffledMaxima,
  { shuffler, isPointwise }: Resampling,
  twoSided: boolean,
  wanted: readonly Maximum[],
): Promise<Batcher<NullTally>> {
  let newCounter: ReturnType<typeof exceedanceCounters> | undefined;
  const keepMap = (heights: Float32Array): void => {
    newCounter = exceedanceCounters(Float64Array.from(heights), twoSided);
  };
  const unshuffled = await resampler.maxima([shuffler.at(0)], isPointwise ? keepMap : undefined);
  return {
    batchSize: resampler.batchSize,
    concurrency: resampler.concurrency,
    async run(start, count) {
      const counter = newCounter?.();
      const shuffles = range(count).map((at) => shuffler.at(start + at));
      const found = await resampler.maxima(shuffles, counter?.visit);
      const tally = emptyTally(count, wanted.length, 0);
      wanted.forEach(({ isCount }, kind) => {
        for (let at = 0; at < count; at++) {
          const maximum = start + at === 0 ? unshuffled[kind][0] : found[kind][at];
          const raised = isCount ? maximum : maximum + tieMargin(maximum);
          tally.maxima[kind][at] = raised;
          tally.reachesUnshuffled[kind][at] = Number(raised >= unshuffled[kind][0]);
        }
      });
      return counter ? { ...tally, exceedances: counter.exceedances, bins: counter.bins } : tally;
    },
  };
}

/** Results are stored by index, so neither the order of batches nor who ran them can matter. */
async function tallyShuffles(
  { heights, twoSided }: TestedMap,
  resampling: Resampling,
  wanted: readonly Maximum[],
  context: TaskContext,
): Promise<NullTally> {
  const { name, shuffler, statistic, isPointwise } = resampling;
  const reductions = wanted.map(({ reduction }) => reduction);
  const [total, ...earlier] = await runTask<NullTally, NullTally>(context, {
    key: `Resampling ${name}`,
    count: shuffler.count,
    executor: {
      lend: (use) =>
        statistic({ shuffler, reductions, visitsMaps: isPointwise }, async (resampler) =>
          use(await tallier(resampler, resampling, twoSided, wanted)),
        ),
    },
    empty: () => emptyTally(shuffler.count, wanted.length, isPointwise ? heights.length : 0),
    add: addTally,
  });
  for (const tally of earlier) addTally(total, tally);
  return total;
}

/** Gives a map its family-wise null distributions, from any scheme of shuffles and any statistic. */
export async function resampleInto(
  map: TestedMap,
  resampling: Resampling,
  neighbours: Neighbours,
  settings: InferenceSettings,
  context: TaskContext & Pick<ModelContext, 'workspace'>,
): Promise<void> {
  const { heights, twoSided } = map;
  const { shuffler, isPointwise } = resampling;
  const corrections = familyWiseCorrections(settings);
  const enhanced = corrections.map((correction) =>
    enhanceHeights(correction, heights, twoSided, neighbours, settings),
  );
  context.workspace?.tidy();
  const wanted = enhanced.map(({ reduction }, index) => ({
    reduction,
    isCount: corrections[index] === 'cluster-size' && !neighbours.areas,
  }));
  const { maxima, reachesUnshuffled, exceedances, bins } = await tallyShuffles(
    map,
    resampling,
    wanted,
    context,
  );
  context.workspace?.tidy();
  enhanced.forEach(({ scores }, kind) => {
    // The reported map is rounded otherwise than any device's, and must still tie with itself.
    const reported = greatest(scores);
    const nullMaxima = maxima[kind].map((maximum, shuffle) =>
      reachesUnshuffled[kind][shuffle] ? Math.max(maximum, reported) : maximum,
    );
    map.familyWise.set(corrections[kind], { scores, nullMaxima });
  });
  if (!isPointwise) return;
  map.uncorrected = pValuesFromShares(
    heights.map((height, at) => (Number.isNaN(height) ? 1 : exceedances[at] / shuffler.count)),
  );
  if (!settings.correction.includes('fdr')) return;
  const sizes = twoSided ? heights.map(Math.abs) : heights;
  map.pooled = pValuesFromShares(pooledP(sizes, exceedances, bins, shuffler.count));
}
