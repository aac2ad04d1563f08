// A sample's own eigenvalues overstate how much new data vary along its leading components.
// Cross-validation does not.
import { innerProducts, transpose } from '../../../../math/matrices.js';
import { sum } from '../../../../math/vectors.js';
import type { Curve } from './curve.js';

/** Keeps the poles of the secular equation apart, and each of them present. */
const HAIR = 1e-10;

/**
 * The squared coefficient of a vector on one eigenvector of the diagonal matrix less its outer product.
 * That eigenvalue lies between two poles of the secular equation (Golub and Van Loan 2013, section 8.4).
 * Each step merges the poles on either side into the nearest one, and solves the quadratic that is left.
 */
function heldOutSquare(poles: Float64Array, squares: Float64Array, rank: number): number {
  const gap = poles[rank] - poles[rank + 1];
  let toUpper = gap / 2;
  let toLower = gap / 2;
  for (let step = 0; step < 500; step++) {
    let rest = 1;
    let upperSlope = 0;
    let lowerSlope = 0;
    for (let at = 0; at <= rank; at++) {
      const inverse = 1 / (poles[at] - poles[rank] + toUpper);
      rest -= squares[at] * inverse * (1 - toUpper * inverse);
      upperSlope += squares[at] * inverse * inverse;
    }
    for (let at = rank + 1; at < poles.length; at++) {
      const inverse = 1 / (poles[rank + 1] - poles[at] + toLower);
      rest += squares[at] * inverse * (1 - toLower * inverse);
      lowerSlope += squares[at] * inverse * inverse;
    }
    const upper = upperSlope * toUpper ** 2;
    const lower = lowerSlope * toLower ** 2;
    const tilt = rest * gap;
    const root = Math.sqrt((tilt - upper + lower) ** 2 + 4 * upper * lower);
    const odds = toUpper / toLower;
    const lean = tilt - upper + lower;
    const nextOdds = lean > 0 ? (2 * upper) / (root + lean) : (root - lean) / (2 * lower);
    if (Math.abs(nextOdds / odds - 1) < 1e-5) return 1 / (upperSlope + lowerSlope);
    toLower = gap / (1 + nextOdds);
    toUpper = toLower * nextOdds;
  }
  throw new Error('The secular equation did not converge.');
}

/** The nearest descending sequence, by pooling adjacent violators. */
function descending(values: Float64Array): Float64Array {
  const result = values.slice();
  const starts: number[] = [];
  for (let end = 1; end <= values.length; end++) {
    let start = end - 1;
    while (start > 0 && result[start - 1] < result[start]) {
      start = starts.pop()!;
      result.fill(sum(values.subarray(start, end)) / (end - start), start, end);
    }
    starts.push(start);
  }
  return result;
}

/** The variance along each of the first `count` components, each unit's part being measured on the components of the others. */
export function heldOutVariances(curve: Curve, count: number): Float64Array {
  const { variances, functions, influence, shares, errorDf } = curve;
  const [unit] = variances;
  // A unit also has a part in the others' residuals. For a mean, this factor removes exactly that.
  const factor = 1 + 1 / errorDf;
  const poles = new Float64Array(variances.length + 1).fill(1);
  for (let at = 1; at < variances.length; at++)
    poles[at] = Math.min(variances[at] / unit, poles[at - 1] * (1 - HAIR));
  // An empty pole bounds the last eigenvalue from below.
  poles[variances.length] = (-factor * sum(variances)) / unit;

  const weighted = functions.map((eigenfunction) =>
    eigenfunction.map((value, node) => value * shares[node]),
  );
  const totals = new Float64Array(count);
  const squares = new Float64Array(poles.length);
  for (const coefficients of innerProducts(transpose(influence), weighted)) {
    for (let at = 0; at < poles.length; at++)
      squares[at] =
        (at < coefficients.length ? (factor * coefficients[at] ** 2) / unit : 0) +
        HAIR ** 2 * Math.abs(poles[at]);
    for (let rank = 0; rank < count; rank++) totals[rank] += heldOutSquare(poles, squares, rank);
  }
  return descending(totals).map((total) => (total * unit) / factor);
}
