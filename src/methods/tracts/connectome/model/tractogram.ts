// The two passes over a scan's streamlines: to count those of each pair of regions, and to draw some.
import { forEachArc, type Streamlines } from '../../../../domain/streamlines.js';
import { placeNodes, reverseCurve } from '../../shared/model/bundles/resample.js';
import type { Parcellation } from './parcellation.js';
import { OUTLINE_POINTS, QuickBundles } from './quick-bundles.js';

export interface CountSettings {
  minLength: number;
  maxLength: number;
  outlierDistance: number;
  outlierShare: number;
}

export type Batches = AsyncIterable<Streamlines> | Iterable<Streamlines>;

export interface ScanCounts {
  /** How many there were, and how many each rule left out. */
  tally: Record<
    'streamlines' | 'wrong_length' | 'unassigned' | 'within_region' | 'outliers' | 'kept',
    number
  >;
  /** Each pair is its lower region × the number of regions + its higher. */
  pairs: Int32Array;
  counts: Int32Array;
  /** One bit for each streamline that joins two regions. */
  outliers: Uint8Array;
}

/** `outline` fills its argument with equally spaced points, from the lower region's end or if asked the other. */
type Visitor = (
  pair: number,
  outline: (target: Float32Array, backwards?: boolean) => Float32Array,
) => void;

async function forEachLink(
  batches: Batches,
  parcellation: Parcellation,
  { minLength, maxLength }: CountSettings,
  visit: Visitor,
): Promise<ScanCounts['tally']> {
  const tally = {
    streamlines: 0,
    wrong_length: 0,
    unassigned: 0,
    within_region: 0,
    outliers: 0,
    kept: 0,
  };
  for await (const batch of batches)
    forEachArc(batch, (line, length, distances) => {
      tally.streamlines++;
      const last = line.length - 3;
      if (last < 6 || !(length > 0 && length >= minLength && length <= maxLength))
        return void tally.wrong_length++;
      const from = parcellation.regionAt(line[0], line[1], line[2]);
      const to =
        from < 0 ? from : parcellation.regionAt(line[last], line[last + 1], line[last + 2]);
      if (to < 0) return void tally.unassigned++;
      if (from === to) return void tally.within_region++;
      tally.kept++;
      visit(
        Math.min(from, to) * parcellation.labels.length + Math.max(from, to),
        (target, backwards = false) => {
          placeNodes(line, distances, target);
          if (from > to !== backwards) reverseCurve(target);
          return target;
        },
      );
    });
  return tally;
}

export async function countScan(
  batches: Batches,
  parcellation: Parcellation,
  settings: CountSettings,
): Promise<ScanCounts> {
  const clusters = new QuickBundles(settings.outlierDistance);
  const points = new Float32Array(3 * OUTLINE_POINTS);
  const counts = new Map<number, number>();
  const members: number[] = [];
  const count = (pair: number, more: number): void =>
    void counts.set(pair, (counts.get(pair) ?? 0) + more);
  const tally = await forEachLink(batches, parcellation, settings, (pair, outline) =>
    settings.outlierDistance > 0
      ? void members.push(clusters.add(pair, outline(points)))
      : count(pair, 1),
  );
  const verdicts = clusters.judge(settings.outlierShare);
  const outliers = new Uint8Array(Math.ceil(tally.kept / 8));
  for (const verdict of verdicts)
    if (verdict.isOutlying) tally.outliers += verdict.count;
    else count(verdict.pair, verdict.count);
  members.forEach(
    (cluster, at) => (outliers[at >> 3] |= Number(verdicts[cluster].isOutlying) << (at & 7)),
  );
  tally.kept -= tally.outliers;
  return {
    tally,
    outliers,
    pairs: Int32Array.from(counts.keys()),
    counts: Int32Array.from(counts.values()),
  };
}

/** Of a scan's `available` streamlines, `wanted` go to where `place` says. */
export interface Quota {
  available: number;
  wanted: number;
  place(): Float32Array;
}

/** Takes them at even steps through the file. @param quotaOf For a pair as it was counted. */
export async function drawFibres(
  batches: Batches,
  parcellation: Parcellation,
  settings: CountSettings,
  { outliers }: ScanCounts,
  quotaOf: (pair: number) => [quota: Quota | undefined, backwards: boolean],
): Promise<void> {
  const seen = new Map<Quota, number>();
  let next = 0;
  await forEachLink(batches, parcellation, settings, (pair, outline) => {
    const at = next++;
    const [quota, backwards] = quotaOf(pair);
    if (!quota || (outliers[at >> 3] >> (at & 7)) & 1) return;
    const before = seen.get(quota) ?? 0;
    seen.set(quota, before + 1);
    const [was, is] = [before, before + 1].map((count) =>
      Math.floor((count * quota.wanted) / quota.available),
    );
    if (is > was && before < quota.available) outline(quota.place(), backwards);
  });
}
