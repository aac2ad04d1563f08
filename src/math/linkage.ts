// Agglomerative clustering, by Lance and Williams's updates.
import { copyRows, type Rows } from './matrices.js';
import { labelDistinct, range } from './vectors.js';

/** Two clusters, each known by its first member, and the distance at which they join. */
export interface Merge {
  first: number;
  second: number;
  height: number;
}

export function linkage(distances: Rows, rule: 'ward' | 'average'): Merge[] {
  const work = copyRows(
    rule === 'ward' ? distances.map((row) => row.map((distance) => distance ** 2)) : distances,
  );
  const alive = range(work.length);
  const sizes = work.map(() => 1);
  return range(work.length - 1).map(() => {
    let [first, second] = alive;
    alive.forEach((row, at) => {
      for (let to = at + 1; to < alive.length; to++)
        if (work[row][alive[to]] < work[first][second]) [first, second] = [row, alive[to]];
    });
    const gap = work[first][second];
    const a = sizes[first];
    const b = sizes[second];
    alive.splice(alive.indexOf(second), 1);
    for (const other of alive.filter((cluster) => cluster !== first)) {
      const c = rule === 'ward' ? sizes[other] : 0;
      work[first][other] = work[other][first] =
        ((a + c) * work[first][other] + (b + c) * work[second][other] - c * gap) / (a + b + c);
    }
    sizes[first] += b;
    return { first, second, height: rule === 'ward' ? Math.sqrt(gap) : gap };
  });
}

/** Each item's cluster, from 0. By default the cut is at the largest jump in height. */
export function cutTree(merges: readonly Merge[], count?: number): number[] {
  const jumps = merges.slice(1).map(({ height }, at) => height - merges[at].height);
  const steps =
    count === undefined ? jumps.indexOf(Math.max(...jumps)) + 1 : merges.length + 1 - count;
  return labelDistinct(
    merges
      .slice(0, Math.max(0, steps))
      .reduce(
        (labels, { first, second }) => labels.map((label) => (label === second ? first : label)),
        range(merges.length + 1),
      ),
  );
}

/** Of two labellings from 0: the share of pairs on which they agree, and that adjusted for chance (Hubert and Arabie 1985). */
export function randIndices(
  first: readonly number[],
  second: readonly number[],
): [plain: number, adjusted: number] {
  const pairsIn = (keys: readonly (string | number)[]): number => {
    const seen = new Map<string | number, number>();
    return keys.reduce<number>(
      (pairs, key) => pairs + seen.set(key, (seen.get(key) ?? -1) + 1).get(key)!,
      0,
    );
  };
  const [a, b, both, all] = [
    first,
    second,
    first.map((label, at) => `${label} ${second[at]}`),
    first.map(() => 0),
  ].map(pairsIn);
  return [1 - (a + b - 2 * both) / all, (both - (a * b) / all) / ((a + b) / 2 - (a * b) / all)];
}
