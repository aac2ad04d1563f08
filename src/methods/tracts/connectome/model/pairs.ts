// The count of each pair of merged regions in each scan, and the pairs that enter the atlas.
import { mean } from '../../../../math/vectors.js';
import { mergedPair } from './merging.js';
import { intraclass } from './reliability.js';
import type { ScanCounts } from './tractogram.js';

export interface PairSettings {
  minPresence: number;
  minIcc: number;
  pairs: number;
}

export interface Pair {
  pair: number;
  /** One a scan. */
  counts: Int32Array;
  mean: number;
  presence: number;
  /** NaN with too few subjects who were scanned twice. */
  icc: number;
  isKept: boolean;
}

const FEWEST_RETESTS = 5;

/** Strongest first. @param subjects Each one's scans. */
export function listPairs(
  scans: readonly ScanCounts[],
  roots: readonly number[],
  subjects: readonly number[][],
  { minPresence, minIcc, pairs: most }: PairSettings,
): Pair[] {
  const byPair = new Map<number, Int32Array>();
  scans.forEach(({ pairs, counts }, scan) =>
    pairs.forEach((counted, at) => {
      const [pair] = mergedPair(counted, roots);
      if (pair >= 0)
        (byPair.get(pair) ?? byPair.set(pair, new Int32Array(scans.length)).get(pair)!)[scan] +=
          counts[at];
    }),
  );
  const retested = subjects.filter(({ length }) => length > 1);
  let kept = 0;
  return Array.from(byPair, ([pair, counts]) => ({
    pair,
    counts,
    mean: mean(counts),
    presence: counts.filter(Boolean).length / scans.length,
    icc:
      retested.length < FEWEST_RETESTS
        ? NaN
        : intraclass(retested.map(([first, second]) => [counts[first], counts[second]])),
  }))
    .sort((first, second) => second.mean - first.mean || first.pair - second.pair)
    .map((pair) => ({
      ...pair,
      isKept: pair.presence >= minPresence && !(pair.icc < minIcc) && kept++ < most,
    }));
}
