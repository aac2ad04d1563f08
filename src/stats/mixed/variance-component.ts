// A mixed model with a fixed slope and one variance component, and noise of variance 1, in the basis
// that makes it diagonal. The first coordinate is the slope's, and each other is a random effect's.
import { dot } from '../../math/vectors.js';

/**
 * The share of each coordinate that the BLUP keeps.
 * @param eigenvalues Of Z'Z, once the fixed effects are projected out of Z.
 */
export function blupShrinkage(eigenvalues: Float64Array, variance: number): Float64Array {
  return Float64Array.of(1, ...eigenvalues.map((size) => 1 - 1 / (1 + variance * size)));
}

/**
 * Twice the log likelihood ratio against a slope and a variance of 0, as a function of the squared
 * coordinates. It is profiled over the fixed effects, and over the given variances.
 * @param eigenvalues As for `blupShrinkage`.
 * @param unprojected Those of Z'Z itself, which give the determinant of maximum likelihood.
 */
export function profileLikelihoodRatio(
  eigenvalues: Float64Array,
  unprojected: Float64Array,
  variances: readonly number[],
): (squares: Float64Array) => number {
  const gains = variances.map((variance) => blupShrinkage(eigenvalues, variance).fill(0, 0, 1));
  const costs = variances.map((variance) =>
    unprojected.reduce((total, size) => total + Math.log1p(variance * size), 0),
  );
  // Random effects seldom gain what they cost, and one product with these shows that for most draws.
  const bestRates = new Float64Array(1 + eigenvalues.length).map((_, at) =>
    Math.max(0, ...gains.map((gain, tried) => gain[at] / costs[tried])),
  );
  return (squares) => {
    let best = 0;
    if (dot(bestRates, squares) > 1)
      for (let tried = 0; tried < gains.length; tried++)
        best = Math.max(best, dot(gains[tried], squares) - costs[tried]);
    return squares[0] + best;
  };
}
