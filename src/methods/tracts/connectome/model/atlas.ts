// Draws fibres of the kept pairs from all scans alike, and makes their bundles.
import { shared } from '../../../../compute/routine.js';
import type { ModelContext } from '../../../../stats/context.js';
import { mapItems, mapOnThreads } from '../../../../stats/tasks/map.js';
import { mergedPair } from './merging.js';
import type { Pair } from './pairs.js';
import type { Parcellation } from './parcellation.js';
import { type AtlasBundle, FIBRE_POINTS, pairAtlases, type SkeletonSettings } from './skeleton.js';
import {
  type Batches,
  type CountSettings,
  drawFibres,
  type Quota,
  type ScanCounts,
} from './tractogram.js';

export interface AtlasSettings extends CountSettings, SkeletonSettings {
  fibres: number;
  splitAbove: number;
}

export interface PairAtlas {
  pair: Pair;
  bundles: AtlasBundle[];
  /** The scan of each of the pair's fibres. */
  scans: number[];
}

/** Equal shares, with what a poor scan cannot give left to the others. */
function sharesOf(counts: Int32Array, total: number): Int32Array {
  const shares = counts.slice();
  const order = [...counts.keys()].sort((first, second) => counts[first] - counts[second]);
  order.reduce(
    (left, scan, done) =>
      left - (shares[scan] = Math.min(counts[scan], Math.round(left / (order.length - done)))),
    total,
  );
  return shares;
}

export async function buildAtlas(
  scans: readonly { counts: ScanCounts; batches(): Promise<Batches> }[],
  { parcellation, roots, pairs }: { parcellation: Parcellation; roots: number[]; pairs: Pair[] },
  settings: AtlasSettings,
  context: ModelContext,
): Promise<PairAtlas[]> {
  const size = 3 * FIBRE_POINTS;
  const drawn = pairs.map((pair) => {
    const shares = sharesOf(pair.counts, settings.fibres);
    return {
      pair,
      shares,
      scans: [] as number[],
      fibres: shared(Float32Array, size * shares.reduce((sum, share) => sum + share)),
    };
  });
  // Each scan's fibres go straight into the memory that the threads share. A copy would be too large to keep.
  const count = pairs.length > 0 ? scans.length : 0;
  await mapItems(context, { key: 'Drawing fibres', count, checkpoint: 'none' }, async (scan) => {
    const countedScan = scans[scan];
    const quotas = new Map(
      drawn.map(({ pair, shares, scans: owners, fibres }): [number, Quota] => [
        pair.pair,
        {
          available: pair.counts[scan],
          wanted: shares[scan],
          place: () => fibres.subarray(size * owners.length, size * owners.push(scan)),
        },
      ]),
    );
    await drawFibres(
      await countedScan.batches(),
      parcellation,
      settings,
      countedScan.counts,
      (counted) => {
        const [pair, backwards] = mergedPair(counted, roots);
        return [quotas.get(pair), backwards];
      },
    );
  });
  const skeletons = await mapOnThreads(
    context,
    { key: 'Making skeletons', count: pairs.length, checkpoint: 'whole' },
    pairAtlases,
    {
      settings,
      pairs: drawn.map(({ pair, fibres }) => ({ fibres, splits: pair.mean > settings.splitAbove })),
    },
  );
  return skeletons.map((bundles, at) => ({ pair: pairs[at], bundles, scans: drawn[at].scans }));
}
