import { indicesWhere } from '../../math/vectors.js';

/** Benjamini and Hochberg (1995), or Benjamini and Yekutieli (2001) for any dependence. */
export type FdrMethod = 'bh' | 'by';

/** Adjusted p-values. Both in and out are natural logarithms; NaN is no test, and gives 0. */
export function adjustForFdr(logP: Float64Array, method: FdrMethod): Float64Array {
  const tests = indicesWhere(logP.length, (index) => !Number.isNaN(logP[index]));
  tests.sort((first, second) => logP[first] - logP[second]);
  const penalty = method === 'by' ? tests.reduce((sum, _, index) => sum + 1 / (index + 1), 0) : 1;
  const adjusted = new Float64Array(logP.length);
  let least = 0;
  for (let rank = tests.length; rank >= 1; rank--) {
    least = Math.min(least, logP[tests[rank - 1]] + Math.log((penalty * tests.length) / rank));
    adjusted[tests[rank - 1]] = least;
  }
  return adjusted;
}

/** The same for several maps that form one family. */
export function adjustEachForFdr(maps: readonly Float64Array[], method: FdrMethod): Float64Array[] {
  const all = new Float64Array(maps.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  const starts = maps.map((logP) => {
    all.set(logP, end);
    return (end += logP.length) - logP.length;
  });
  const adjusted = adjustForFdr(all, method);
  return maps.map(({ length }, map) => adjusted.subarray(starts[map], starts[map] + length));
}
