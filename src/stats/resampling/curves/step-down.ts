import { mean, range } from '../../../math/vectors.js';

/** The share of resamples at or above the first, which is the data. */
export function resampledP(statistics: Float64Array): number {
  return statistics.filter((value) => value >= statistics[0]).length / statistics.length;
}

/** Sums of squares are nearly normal in the cube root, and so comparable once standardised. */
function standardise(statistics: Float64Array): Float64Array {
  const roots = statistics.map(Math.cbrt);
  const centre = mean(roots);
  const deviation = Math.sqrt(mean(roots.map((root) => (root - centre) ** 2)));
  return roots.map((root) => (root - centre) / (deviation || 1));
}

/**
 * Family-wise p-values by the step-down maximum of Westfall and Young (1993).
 * @param tests Each one's sum of squares under the same resamples, of which the first is the data.
 */
export function stepDown(tests: readonly Float64Array[]): number[] {
  const scores = tests.map(standardise);
  const weakestFirst = range(tests.length).sort((a, b) => scores[a][0] - scores[b][0]);
  const adjusted: number[] = [];
  let maxima: Float64Array | undefined;
  for (const test of weakestFirst) {
    maxima = scores[test].map((score, draw) => Math.max(score, maxima?.[draw] ?? -Infinity));
    adjusted[test] = resampledP(maxima);
  }
  let floor = 0;
  for (const test of weakestFirst.reverse())
    adjusted[test] = floor = Math.max(floor, adjusted[test]);
  return adjusted;
}
