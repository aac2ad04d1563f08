import { range } from '../../../../math/vectors.js';
import { type CurveData, sumByUnit } from '../../../../stats/functional/estimator.js';
import { dealInOrder } from '../../../../stats/resampling/folds.js';

export const FOLDS = 5;

/**
 * Each scan's fold for cross-validation. Units are dealt in order of size, so that the order of the
 * rows does not matter.
 * @param sizes One for each scan.
 */
export function dealFolds(
  data: Pick<CurveData, 'units' | 'unitCount'>,
  sizes: Float64Array,
): Int32Array {
  const totals = sumByUnit(
    sizes.map((size) => size || 0),
    data,
  );
  const order = range(data.unitCount).sort((first, second) => totals[second] - totals[first]);
  return dealInOrder(data.units, order, FOLDS);
}
