import { zeros } from './matrices.js';
import { spectrum } from './spectrum.js';

/** A rule for expectations under the standard normal law (Golub and Welsch 1969). */
export function gaussHermite(count: number): { nodes: Float64Array; weights: Float64Array } {
  const matrix = zeros(count, count);
  for (let at = 1; at < count; at++) matrix[at][at - 1] = Math.sqrt(at);
  const { values, vectors } = spectrum(matrix);
  return { nodes: values, weights: Float64Array.from(vectors, ([first]) => first ** 2) };
}
