// How well repeated scans agree.
import { mean } from '../../../../math/vectors.js';

/** Fisher's intraclass correlation of a first and a second scan. Values that never differ give 1. */
export function intraclass(pairs: readonly (readonly [number, number])[]): number {
  const centre = mean(pairs.flat());
  const variance = mean(pairs.flat().map((value) => (value - centre) ** 2));
  return variance > 0
    ? mean(pairs.map(([first, second]) => (first - centre) * (second - centre))) / variance
    : 1;
}

/**
 * One less the mean squared distance within subjects over that between them. NaN without both kinds of pair.
 * @param features Each has a value for every scan, or NaN.
 * @param subjects Each one's scans.
 */
export function distanceIntraclass(
  features: Iterable<ArrayLike<number>>,
  subjects: readonly (readonly number[])[],
): number {
  const [within, all] = [0, 1].map(() => ({ squares: 0, pairs: 0 }));
  const add = (total: typeof all, values: number[]): void => {
    const centre = mean(values);
    total.squares += values.length * values.reduce((sum, value) => sum + (value - centre) ** 2, 0);
    total.pairs += (values.length * (values.length - 1)) / 2;
  };
  for (const feature of features) {
    const groups = subjects.map((scans) =>
      scans.map((scan) => feature[scan]).filter(Number.isFinite),
    );
    for (const values of groups) add(within, values);
    add(all, groups.flat());
  }
  return (
    1 -
    within.squares / within.pairs / ((all.squares - within.squares) / (all.pairs - within.pairs))
  );
}
