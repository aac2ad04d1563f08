// Functional principal component analysis, FPCA (Ramsay and Silverman 2005, chapter 8).
import { combine, innerProducts, type Rows, transpose } from '../matrices.js';
import { scale, sum, unit } from '../vectors.js';
import { eigendecomposition } from './eigendecomposition.js';

export interface Components {
  /** Every eigenvalue that is above rounding error, descending. */
  variances: Float64Array;
  /** The leading eigenfunctions. Each has a weighted sum of squares of 1. */
  functions: Rows;
}

/** Relative to the first, so that units do not matter. */
const ROUNDING = 1e-12;

/** @param deviations One row a node, and a column a curve. They are not centred here. */
export function covarianceOf(deviations: Rows, divisor: number): Rows {
  const covariance = innerProducts(deviations);
  for (const row of covariance) scale(row, 1 / divisor);
  return covariance;
}

/** The fewest leading components that hold `share` of the variance. */
export function componentsFor(variances: Float64Array, share: number): number {
  const needed = share * sum(variances);
  let count = 0;
  let held = 0;
  while (count < variances.length && held < needed) held += variances[count++];
  return count;
}

/**
 * @param shares Quadrature weights, such as `nodeShares`.
 * @param wanted How many functions to find, given the variances. By default, all.
 */
export function principalComponents(
  covariance: Rows,
  shares: Float64Array,
  wanted: (variances: Float64Array) => number = ({ length }) => length,
): Components {
  const roots = shares.map(Math.sqrt);
  const positive = (values: Float64Array): Float64Array =>
    values.filter((value) => value > ROUNDING * values[0]);
  const { values, vectors } = eigendecomposition(
    covariance.map((row, node) => row.map((value, other) => value * roots[node] * roots[other])),
    (all) => Math.min(positive(all).length, wanted(positive(all))),
  );
  return {
    variances: positive(values),
    functions: vectors.map((vector) => vector.map((value, node) => value / roots[node])),
  };
}

/**
 * The principal axes of some rows, which are not centred here, by way of the smaller Gram matrix.
 * @param wanted How many to find, given their sums of squares. By default, all above rounding error.
 */
export function principalAxes(
  rows: Rows,
  wanted: (squares: Float64Array) => number = ({ length }) => length,
): { squares: Float64Array; axes: Rows } {
  const isWide = rows.length < rows[0].length;
  const { values, vectors } = eigendecomposition(
    innerProducts(isWide ? rows : transpose(rows)),
    (all) => wanted(all.filter((value) => value > ROUNDING * all[0] + 1e-24)),
  );
  return {
    squares: values.slice(0, vectors.length),
    axes: isWide ? vectors.map((weights) => unit(combine(weights, rows))!) : vectors,
  };
}
