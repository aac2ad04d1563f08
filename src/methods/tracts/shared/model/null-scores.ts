import { addScaled, sum } from '../../../../math/vectors.js';

/**
 * Units' scores for sign flips. Fitting the null model shrinks each score but not their sum, so flips
 * of the plain ones spread too little. These have the spread of `enlarged` and the sum of `plain`.
 * @param information Each unit's expected squared score, in any scale.
 */
export function restoreSpread(
  plain: Float64Array,
  enlarged: Float64Array,
  information: Float64Array,
): Float64Array {
  const scores = enlarged.slice();
  addScaled(scores, (sum(plain) - sum(enlarged)) / sum(information) || 0, information);
  return scores;
}
