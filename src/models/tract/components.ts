// Functional principal components (Ramsay and Silverman 2005, chapter 8).
import { innerProducts, type Rows } from '../../math/matrices.js';
import { spectrum } from '../../math/spectrum.js';
import { scale, sum } from '../../math/vectors.js';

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
  let [count, held] = [0, 0];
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
  const { values, vectors } = spectrum(
    covariance.map((row, node) => row.map((value, other) => value * roots[node] * roots[other])),
    (all) => Math.min(positive(all).length, wanted(positive(all))),
  );
  return {
    variances: positive(values),
    functions: vectors.map((vector) => vector.map((value, node) => value / roots[node])),
  };
}
