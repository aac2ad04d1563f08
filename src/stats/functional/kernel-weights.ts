// Kernels in one dimension, and the weights of a local linear or polynomial fit (Fan and Gijbels 1996).

export type Kernel = 'gaussian' | 'epanechnikov';

/** In bandwidths. A Gaussian weight beyond it is under 1e-12. */
export const REACH: Record<Kernel, number> = { gaussian: 7.5, epanechnikov: 1 };

/** @param offset In bandwidths. */
export function kernelWeight(kernel: Kernel, offset: number): number {
  return kernel === 'gaussian'
    ? Math.exp(-0.5 * offset * offset)
    : 0.75 * Math.max(0, 1 - offset * offset);
}

/** The weights that give the fitted polynomial's value at offset 0, by orthogonal polynomials. */
export function localPolynomialWeights(
  offsets: Float64Array,
  weights: Float64Array,
  degree: number,
): Float64Array {
  const { length } = offsets;
  const result = new Float64Array(length);
  let current = new Float64Array(length).fill(1);
  let earlier = new Float64Array(length);
  let atZero = 1;
  let earlierAtZero = 0;
  let earlierNorm = 1;
  for (let order = 0; order <= degree; order++) {
    let norm = 0;
    let moment = 0;
    for (let at = 0; at < length; at++) {
      const square = weights[at] * current[at] * current[at];
      norm += square;
      moment += square * offsets[at];
    }
    // Too few points are in reach for this degree.
    if (order > 0 && !(norm > 1e-14 * earlierNorm)) break;
    const centre = moment / norm;
    const ratio = norm / earlierNorm;
    for (let at = 0; at < length; at++) {
      result[at] += (weights[at] * current[at] * atZero) / norm;
      earlier[at] = (offsets[at] - centre) * current[at] - ratio * earlier[at];
    }
    [current, earlier] = [earlier, current];
    [atZero, earlierAtZero, earlierNorm] = [-centre * atZero - ratio * earlierAtZero, atZero, norm];
  }
  return result;
}
