// QuickBundles (Garyfallidis et al. 2012) within each pair of regions, one streamline at a time.

export const OUTLINE_POINTS = 12;
const SIZE = 3 * OUTLINE_POINTS;
/** A cluster's record: its centroid, that one's own mean point, and its count. */
const MIDDLE = SIZE;
const COUNT = SIZE + 3;
const STRIDE = SIZE + 4;

/** The outlines of a pair must all run one way. */
export class QuickBundles {
  private readonly byPair = new Map<number, number[]>();
  private readonly outline = new Float64Array(COUNT);
  private records = new Float64Array(1024 * STRIDE);
  private clusters = 0;

  /** @param threshold On the mean distance between corresponding points. */
  constructor(private readonly threshold: number) {}

  /** Gives the cluster that it joins or opens. */
  add(pair: number, points: Float32Array): number {
    const { outline } = this;
    outline.fill(0, MIDDLE).set(points);
    for (let at = 0; at < SIZE; at++) outline[MIDDLE + (at % 3)] += points[at] / OUTLINE_POINTS;
    const pairClusters = this.byPair.get(pair) ?? this.byPair.set(pair, []).get(pair)!;
    let cluster = this.nearest(pairClusters);
    if (cluster < 0) {
      pairClusters.push((cluster = this.clusters++));
      if (this.clusters * STRIDE > this.records.length) {
        const before = this.records;
        (this.records = new Float64Array(2 * before.length)).set(before);
      }
    }
    const { records } = this;
    const start = cluster * STRIDE;
    const count = ++records[start + COUNT];
    for (let at = 0; at < COUNT; at++)
      records[start + at] += (outline[at] - records[start + at]) / count;
    return cluster;
  }

  /** For each cluster: its pair and size, and whether it has one member or under `share` of its pair's largest. */
  judge(share: number): { pair: number; count: number; isOutlying: boolean }[] {
    const verdicts: ReturnType<QuickBundles['judge']> = new Array<never>(this.clusters);
    for (const [pair, pairClusters] of this.byPair) {
      const counts = pairClusters.map((cluster) => this.records[cluster * STRIDE + COUNT]);
      const least = Math.max(2, share * counts.reduce((most, count) => Math.max(most, count)));
      pairClusters.forEach(
        (cluster, at) =>
          (verdicts[cluster] = { pair, count: counts[at], isOutlying: counts[at] < least }),
      );
    }
    return verdicts;
  }

  private nearest(clusters: readonly number[]): number {
    const { records, outline } = this;
    const squared = (start: number, at: number): number =>
      (records[start + at] - outline[at]) ** 2 +
      (records[start + at + 1] - outline[at + 1]) ** 2 +
      (records[start + at + 2] - outline[at + 2]) ** 2;
    let best = -1;
    let least = this.threshold;
    for (const cluster of clusters) {
      // The mean distance is at least that between the mean points.
      if (squared(cluster * STRIDE, MIDDLE) >= least * least) continue;
      let distance = 0;
      for (let at = 0; at < SIZE && distance < least; at += 3)
        distance += Math.sqrt(squared(cluster * STRIDE, at)) / OUTLINE_POINTS;
      if (distance >= least) continue;
      least = distance;
      best = cluster;
    }
    return best;
  }
}
