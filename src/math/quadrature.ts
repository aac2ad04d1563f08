// Gaussian rules, from the eigenvectors of their recurrences (Golub and Welsch 1969).
import { eigendecomposition } from './linear/eigendecomposition.js';
import { zeros } from './matrices.js';

/** Its weights sum to 1. */
export interface Rule {
  nodes: Float64Array;
  weights: Float64Array;
}

function ruleOf(count: number, band: (at: number) => number): Rule {
  const matrix = zeros(count, count);
  for (let at = 1; at < count; at++) matrix[at][at - 1] = band(at);
  const { values, vectors } = eigendecomposition(matrix);
  return { nodes: values, weights: Float64Array.from(vectors, ([first]) => first ** 2) };
}

/** For expectations under the standard normal law. */
export function gaussHermite(count: number): Rule {
  return ruleOf(count, Math.sqrt);
}

/** For means between 0 and 1. */
export function gaussLegendre(count: number): Rule {
  const { nodes, weights } = ruleOf(count, (at) => at / Math.sqrt(4 * at * at - 1));
  return { nodes: nodes.map((node) => (node + 1) / 2), weights };
}
