// Resampled p stops at 1 / resamples, which is too coarse for FDR over many locations. Below that
// floor the null is pooled over locations. The expected count of false locations under any p is then
// still at most p times their number, which is all that Benjamini and Hochberg's rule needs.

/** Heights up to this are not counted, as they are far from the floor. */
export const LEAST_POOLED = 2;
const BINS_A_UNIT = 100;
export const POOLED_BINS = 4000;
/** Covers the rounding between a device's heights and the reported ones. */
const MARGIN = 2e-3;

export function binOf(height: number): number {
  return Math.min(POOLED_BINS - 1, Math.floor((height - LEAST_POOLED) * BINS_A_UNIT));
}

/**
 * @param sizes Each location's height in the tested direction, or NaN.
 * @param exceedances How many shuffles reach it there.
 * @param bins How many heights of all shuffles at all locations lie in each bin.
 */
export function pooledP(
  sizes: Float64Array,
  exceedances: ArrayLike<number>,
  bins: Float64Array,
  shuffles: number,
): Float64Array {
  const reaching = bins.slice();
  for (let bin = POOLED_BINS - 2; bin >= 0; bin--) reaching[bin] += reaching[bin + 1];
  let tested = 0;
  let floor = Infinity;
  sizes.forEach((size, at) => {
    if (Number.isNaN(size)) return;
    tested++;
    floor = Math.min(floor, exceedances[at]);
  });
  return sizes.map((size, at) => {
    if (Number.isNaN(size)) return 1;
    const p = exceedances[at] / shuffles;
    // A full listing of two-sided shuffles holds the data twice.
    if (exceedances[at] > Math.min(floor, 2) || size - MARGIN <= LEAST_POOLED) return p;
    return Math.min(p, Math.max(1, reaching[binOf(size - MARGIN)]) / (shuffles * tested));
  });
}
