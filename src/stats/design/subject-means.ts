// Splits a covariate into its parts between and within subjects.
import { labelDistinct, mean, positionsByLabel } from '../../math/vectors.js';

/** A mean that is under this share of the values' size is rounding error. */
const ROUNDING = 1e-13;

/**
 * For each row, the mean of its subject's values, or NaN if it has no subject. Rounding error must
 * not pass for a covariate, so equal values give exactly themselves, and values that cancel give 0.
 */
export function subjectMeans(
  values: Float64Array,
  subjects: readonly (string | number | undefined)[],
): Float64Array {
  const means = new Float64Array(values.length).fill(NaN);
  for (const rows of positionsByLabel(labelDistinct(subjects))) {
    if (subjects[rows[0]] === undefined) continue;
    const present = rows.map((row) => values[row]).filter((value) => !Number.isNaN(value));
    const average = present[0] + mean(present.map((value) => value - present[0]));
    const cancels = Math.abs(average) < ROUNDING * mean(present.map(Math.abs));
    for (const row of rows) means[row] = cancels ? 0 : average;
  }
  return means;
}
