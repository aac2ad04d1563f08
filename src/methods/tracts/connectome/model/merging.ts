// Regions that touch, share a network and connect alike become one (Wang 2021, chapter 4).
import { zeros } from '../../../../math/matrices.js';
import { dot, range, sum } from '../../../../math/vectors.js';
import type { Parcellation } from './parcellation.js';
import type { ScanCounts } from './tractogram.js';

/** Of their counts to all other regions. 0 if either has none. */
function likeness(first: Float64Array, second: Float64Array, link: number): number {
  const others = first.length - 2;
  const [a, b] = [first, second].map((row) => sum(row) - link);
  const spread = (row: Float64Array, total: number): number =>
    dot(row, row) - link ** 2 - total ** 2 / others;
  const variances = spread(first, a) * spread(second, b);
  return variances > 0 ? (dot(first, second) - (a * b) / others) / Math.sqrt(variances) : 0;
}

/** For each region, the lowest of those that a chain of merges joins it to. */
export function mergeRegions(
  { labels: { length: size }, touching }: Parcellation,
  networks: readonly (string | undefined)[],
  scans: readonly ScanCounts[],
  threshold: number,
): number[] {
  const candidates = [...touching]
    .map((pair) => ({ first: Math.floor(pair / size), second: pair % size, total: 0 }))
    .filter(
      ({ first, second }) => networks[first] !== undefined && networks[first] === networks[second],
    );
  for (const { pairs, counts } of candidates.length > 0 ? scans : []) {
    const matrix = zeros(size, size);
    pairs.forEach(
      (pair, at) =>
        (matrix[Math.floor(pair / size)][pair % size] = matrix[pair % size][
          Math.floor(pair / size)
        ] =
          counts[at]),
    );
    for (const candidate of candidates)
      candidate.total += likeness(
        matrix[candidate.first],
        matrix[candidate.second],
        matrix[candidate.first][candidate.second],
      );
  }
  let roots = range(size);
  for (const { first, second } of candidates.filter(
    ({ total }) => total > threshold * scans.length,
  )) {
    const ends = [roots[first], roots[second]];
    roots = roots.map((root) => (ends.includes(root) ? Math.min(...ends) : root));
  }
  return roots;
}

/** What a pair becomes, and whether its ends change places. -1 if both are now one region. */
export function mergedPair(
  pair: number,
  roots: readonly number[],
): [pair: number, backwards: boolean] {
  const first = roots[Math.floor(pair / roots.length)];
  const second = roots[pair % roots.length];
  return [
    first === second ? -1 : Math.min(first, second) * roots.length + Math.max(first, second),
    first > second,
  ];
}
