// The elastic distance of every pair, and a classifier by the distance from a template.
import type { Routine } from '../../../../compute/routine.js';
import { type Rows, transpose } from '../../../../math/matrices.js';
import { range, type Vector } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { align } from '../../../../stats/elastic/align.js';
import { type Polygon, velocityOf } from '../../../../stats/elastic/velocity.js';
import { mapItems, mapOnThreads } from '../../../../stats/tasks/map.js';

export const SEARCH = { tolerance: 1e-4, sweeps: 10, steps: 80 };

export interface PairProblem {
  polygons: Polygon[];
  isClosed: boolean;
  start: 'grid' | 'length';
}

/** Short and long rows of the triangle take turns, so that shards have equal work. */
const rowOf = (item: number, count: number): number =>
  item % 2 === 0 ? item / 2 : count - (item + 1) / 2;

/** An item is a curve. It gives its distance from each before it, the lesser of the two ways round if the start is local. */
export const distanceRows: Routine<PairProblem, Float64Array> = {
  home: ['methods/curves/shared/model/distances.js', 'distanceRows'],
  prepare({ polygons, isClosed, start }) {
    const targets = polygons.map((polygon) => velocityOf(polygon, isClosed));
    const between = (target: number, moving: number): number =>
      align(targets[target], polygons[moving], {
        ...SEARCH,
        start: start === 'length' ? polygons[moving].times : undefined,
      }).distance;
    return (item) => {
      const row = rowOf(item, polygons.length);
      return Float64Array.from(range(row), (other) =>
        start === 'length'
          ? Math.min(between(row, other), between(other, row))
          : polygons[row].edges.length < polygons[other].edges.length
            ? between(other, row)
            : between(row, other),
      );
    };
  },
};

export async function pairDistances(input: PairProblem, context: ModelContext): Promise<Rows> {
  const count = input.polygons.length;
  const items = await mapOnThreads(context, { key: 'Aligning pairs', count }, distanceRows, input);
  const rows = new Array<Vector>(count);
  items.forEach((distances, item) => (rows[rowOf(item, count)] = distances));
  return rows.map((distances, row) =>
    Float64Array.from(rows, (other, column) => distances[column] ?? other[row] ?? 0),
  );
}

export const isBeyond = (distances: Vector, limits: readonly number[]): boolean =>
  limits.some((limit, task) => distances[task] > limit);

/** For one task or two: the limits with the fewest errors, each in the middle of its gap, and the widest gaps among equals. */
export function bestLimits(distances: Rows, isCase: readonly boolean[]): number[] {
  const orders = transpose(distances).map((toAll) =>
    range(toAll.length).sort((first, second) => toAll[first] - toAll[second]),
  );
  const cutsOf = (task: number): { limit: number; gap: number }[] =>
    range(distances.length + 1).map((at) => {
      const [low, high] = [at - 1, at].map((place) => distances[orders[task][place]]?.[task]);
      return low === undefined || high === undefined
        ? { limit: low === undefined ? -Infinity : Infinity, gap: 0 }
        : { limit: (low + high) / 2, gap: high - low || NaN };
    });
  const cuts = cutsOf(0);
  let best = { errors: Infinity, gap: 0, limits: [] as number[] };
  for (const other of orders.length > 1 ? cutsOf(1) : [undefined]) {
    let errors = isCase.filter((value) => !value).length;
    cuts.forEach(({ limit, gap: cutGap }, at) => {
      const gap = cutGap + (other?.gap ?? 0);
      const passed = orders[0][at - 1];
      if (at > 0 && !(other && distances[passed][1] > other.limit))
        errors += isCase[passed] ? 1 : -1;
      if (gap >= 0 && (errors < best.errors || (errors === best.errors && gap > best.gap)))
        best = { errors, gap, limits: other ? [limit, other.limit] : [limit] };
    });
  }
  return best.limits;
}

/** Each subject's call, by limits that it had no part in. */
export function heldOutCalls(
  distances: Rows,
  isCase: readonly boolean[],
  context: ModelContext,
): Promise<boolean[]> {
  return mapItems(context, { key: 'Cross-validating', count: distances.length }, (at) =>
    isBeyond(distances[at], bestLimits(distances.toSpliced(at, 1), isCase.toSpliced(at, 1))),
  );
}
