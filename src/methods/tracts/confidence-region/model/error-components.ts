import { type Components, principalComponents } from '../../../../math/linear/components.js';
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { scale } from '../../../../math/vectors.js';

/**
 * All principal components of the covariance that sums the terms' outer products. With fewer terms
 * than nodes, they come from the terms' smaller Gram matrix.
 * @param terms [node][term].
 */
export function componentsOfTerms(terms: Rows, shares: Float64Array): Components {
  const { length } = terms[0];
  if (length >= terms.length) return principalComponents(innerProducts(terms), shares);
  const weighted = transpose(terms);
  const roots = shares.map(Math.sqrt);
  for (const curve of weighted)
    for (let node = 0; node < curve.length; node++) curve[node] *= roots[node];
  const dual = principalComponents(innerProducts(weighted), new Float64Array(length).fill(1));
  const functions = innerProducts(dual.functions, terms);
  functions.forEach((eigenfunction, at) => scale(eigenfunction, 1 / Math.sqrt(dual.variances[at])));
  return { variances: dual.variances, functions };
}

/** The curve's coefficient on each of some orthonormal functions. */
export function coefficientsOf(
  curve: Float64Array,
  functions: Rows,
  shares: Float64Array,
): Float64Array {
  return multiplyVector(
    functions,
    curve.map((value, node) => value * shares[node]),
  );
}
