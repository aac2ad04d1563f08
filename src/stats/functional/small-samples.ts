// The sandwich's allowance for few or unequal units (Bell and McCaffrey 2002).
import { addOuter } from '../../math/linear/cholesky.js';
import { innerProducts, multiply, type Rows, transpose, zeros } from '../../math/matrices.js';
import { addScaled, dot, sum } from '../../math/vectors.js';
import { type CurveData, sumByUnit } from './estimator.js';

export interface Allowance {
  /** Each scan's weight times its unit's factor, which makes up for what the fit took from its residuals. */
  weights: Float64Array;
  /** Satterthwaite's, if the errors were independent and alike. 0 if the estimate rests on a unit that is fitted exactly. */
  df: number;
}

const FITTED_EXACTLY = 1e-8;

/**
 * @param weights The estimate is the sum of these times the scans' values.
 * @param basis [column][scan]: orthonormal, and spanning the fitted values.
 */
export function allowForFit(
  weights: Float64Array,
  basis: Rows,
  { units, unitCount }: Pick<CurveData, 'units' | 'unitCount'>,
): Allowance {
  const rank = basis.length;
  const [squares, factors] = zeros(2, unitCount);
  const projections = zeros(unitCount, rank);
  for (let scan = 0; scan < weights.length; scan++) {
    squares[units[scan]] += weights[scan] ** 2;
    for (let column = 0; column < rank; column++)
      projections[units[scan]][column] += weights[scan] * basis[column][scan];
  }
  const total = dot(weights, weights);
  const shared = new Float64Array(rank * rank);
  let spread = 0;
  for (let unit = 0; unit < unitCount; unit++) {
    if (!(squares[unit] > 1e-12 * total)) continue;
    const leverage = dot(projections[unit], projections[unit]) / squares[unit];
    if (leverage > 1 - FITTED_EXACTLY) return { weights, df: 0 };
    factors[unit] = 1 / Math.sqrt(1 - leverage);
    spread += (squares[unit] / (1 - leverage)) ** 2 * (1 - 2 * leverage);
    addOuter(shared, rank, 1 / (1 - leverage), projections[unit]);
  }
  shared.forEach((entry, at) => (spread += (at % (rank + 1) === 0 ? 1 : 2) * entry ** 2));
  return {
    weights: weights.map((weight, scan) => weight * factors[units[scan]]),
    df: total ** 2 / spread,
  };
}

/**
 * Satterthwaite's degrees of freedom where independent scans have these variances. The units' terms
 * have the covariance D + PT' + TP', with D diagonal and P and T thin, so no units × units matrix is formed.
 */
export function dfUnderVariances(
  { weights }: Allowance,
  basis: Rows,
  data: Pick<CurveData, 'units' | 'unitCount'>,
  variances: Float64Array,
): number {
  const weighted = weights.map((weight, scan) => weight * variances[scan]);
  const diagonal = sumByUnit(weights, data, weighted);
  const projections = basis.map((column) => sumByUnit(column, data, weights));
  const halfScaled = basis.map((column) =>
    column.map((entry, scan) => (entry * variances[scan]) / 2),
  );
  const partners = multiply(innerProducts(halfScaled, basis), projections);
  const lowRankDiagonal = new Float64Array(data.unitCount);
  partners.forEach((partner, column) => {
    addScaled(partner, -1, sumByUnit(basis[column], data, weighted));
    for (let unit = 0; unit < partner.length; unit++)
      lowRankDiagonal[unit] += 2 * partner[unit] * projections[column][unit];
  });
  const sumOfProducts = (first: Rows, second: Rows): number =>
    sum(first.map((row, at) => dot(row, second[at])));
  const cross = innerProducts(projections, partners);
  const spread =
    dot(diagonal, diagonal) +
    2 * dot(diagonal, lowRankDiagonal) +
    2 * sumOfProducts(innerProducts(projections), innerProducts(partners)) +
    2 * sumOfProducts(cross, transpose(cross));
  return (sum(diagonal) + sum(lowRankDiagonal)) ** 2 / spread;
}
