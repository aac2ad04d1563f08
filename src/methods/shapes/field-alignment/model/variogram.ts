// The pooled semivariogram of a mark, and how much each point raises it.
import { zeros } from '../../../../math/matrices.js';
import { addScaled, mean, range } from '../../../../math/vectors.js';
import type { MarkedSet } from './kriging.js';

const CLASSES = 12;

/** Up to half the greatest distance. An impact is the mean fall without the point, less that without any other. */
export function variogram(
  sets: readonly MarkedSet[],
  mark: number,
  axes: number,
): { lags: number[]; values: number[]; impacts: number[][] } {
  const gapOf = ({ points }: MarkedSet, first: number, second: number): number =>
    Math.hypot(
      ...range(axes).map((axis) => points[first * axes + axis] - points[second * axes + axis]),
    );
  const eachPair = (
    take: (set: number, first: number, second: number, gap: number) => void,
  ): void =>
    sets.forEach((set, at) =>
      set.marks[mark].forEach((_, first) =>
        range(first).forEach((second) => take(at, first, second, gapOf(set, first, second))),
      ),
    );
  let width = 0;
  eachPair((_, __, ___, gap) => (width = Math.max(width, gap / 2 / CLASSES)));
  const [squares, counts] = [0, 1].map(() =>
    sets.map(({ marks }) => zeros(marks[mark].length, CLASSES)),
  );
  eachPair((set, first, second, gap) => {
    const lag = Math.floor(gap / width);
    const values = sets[set].marks[mark];
    for (const point of lag < CLASSES ? [first, second] : []) {
      squares[set][point][lag] += (values[first] - values[second]) ** 2;
      counts[set][point][lag]++;
    }
  });
  const [allSquares, allCounts] = [squares, counts].map((table) =>
    table
      .flat()
      .reduce((total, row) => (addScaled(total, 0.5, row), total), new Float64Array(CLASSES)),
  );
  const filled = range(CLASSES).filter((lag) => allCounts[lag] > 0);
  const without = squares.map((rows, set) =>
    rows.map((row, point) =>
      mean(
        filled
          .map(
            (lag) => (allSquares[lag] - row[lag]) / (allCounts[lag] - counts[set][point][lag]) / 2,
          )
          .filter(Number.isFinite),
      ),
    ),
  );
  const usual = mean(without.flat());
  const count = without.flat().length;
  return {
    lags: filled.map((lag) => (lag + 0.5) * width),
    values: filled.map((lag) => allSquares[lag] / allCounts[lag] / 2),
    impacts: without.map((leftOut) =>
      leftOut.map((value) => ((usual - value) * count) / (count - 1)),
    ),
  };
}
