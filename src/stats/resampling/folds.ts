import { Random } from '../../math/probability/random.js';
import { positionsByLabel } from '../../math/vectors.js';

/** Each observation's fold. A unit stays whole, and each stratum is spread evenly. */
export function assignFolds(
  units: readonly number[],
  count: number,
  seed: number,
  strata?: ArrayLike<number>,
): Int32Array {
  const members = positionsByLabel(units);
  const order = new Random(seed).permutation(members.length);
  if (strata) order.sort((first, second) => strata[members[first][0]] - strata[members[second][0]]);
  return dealInOrder(units, order, count);
}

/** Each observation's fold, when the units are dealt out in turn. */
export function dealInOrder(
  units: ArrayLike<number>,
  order: readonly number[],
  count: number,
): Int32Array {
  const folds = new Int32Array(order.length);
  order.forEach((unit, turn) => (folds[unit] = turn % count));
  return Int32Array.from(units, (unit) => folds[unit]);
}
