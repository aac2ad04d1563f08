// What a joint test needs of its metrics: the same gaps, and no metric that repeats the others.
import { factorCholesky } from '../../../../math/linear/cholesky.js';
import { flatten, innerProducts, type Rows } from '../../../../math/matrices.js';
import { range } from '../../../../math/vectors.js';

/** MD differs from (AD + 2 RD) / 3 by the rounding of a text file, which is less than this share of its variance. */
const LEAST_OWN_SHARE = 1e-5;

export function haveSameGaps([first, ...others]: readonly Rows[]): boolean {
  return others.every((profiles) =>
    profiles.every((profile, scan) => {
      for (let node = 0; node < profile.length; node++)
        if (Number.isNaN(profile[node]) !== Number.isNaN(first[scan][node])) return false;
      return true;
    }),
  );
}

/** Copies in which a value is missing wherever any metric's is. */
export function commonProfiles(metrics: readonly Rows[]): Rows[] {
  return metrics.map((profiles) =>
    profiles.map((profile, scan) =>
      profile.map((value, node) =>
        metrics.some((other) => Number.isNaN(other[scan][node])) ? NaN : value,
      ),
    ),
  );
}

/** The first metric that is a weighted sum of those before it. They must have the same gaps. */
export function repeatedMetric(metrics: readonly Rows[]): number | undefined {
  const values = metrics.map((profiles) => {
    const all = flatten(profiles);
    let sum = 0;
    let count = 0;
    for (const value of all) if (!Number.isNaN(value)) [sum, count] = [sum + value, count + 1];
    for (let at = 0; at < all.length; at++) all[at] = all[at] - sum / count || 0;
    return all;
  });
  const products = innerProducts(values);
  return range(metrics.length).find((last) => {
    const leading = products.slice(0, last + 1).map((row) => row.subarray(0, last + 1));
    const factor = flatten(leading);
    return (
      !factorCholesky(factor, last + 1) ||
      factor.at(-1)! ** 2 < LEAST_OWN_SHARE * products[last][last]
    );
  });
}
