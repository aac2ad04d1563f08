import { indicesWhere } from '../../math/vectors.js';

/** Family-wise p-values under any dependence (Holm 1979). NaN is no test, and stays NaN. */
export function adjustByHolm(p: ArrayLike<number>): Float64Array {
  const tests = indicesWhere(p.length, (index) => !Number.isNaN(p[index]));
  tests.sort((first, second) => p[first] - p[second]);
  const adjusted = new Float64Array(p.length).fill(NaN);
  let floor = 0;
  tests.forEach((test, rank) => {
    floor = Math.max(floor, Math.min(1, (tests.length - rank) * p[test]));
    adjusted[test] = floor;
  });
  return adjusted;
}
