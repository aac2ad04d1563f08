import { gaussLegendre } from '../quadrature.js';
import { logUpperNormal } from './distributions.js';

const RULE = gaussLegendre(32);

/**
 * Gives P(X > first, Y > second) for standard normals, by Plackett's (1954) integral over the
 * correlation. It starts where all terms are positive, so that small values are accurate too.
 */
export function upperBivariateNormal(
  correlation: number,
): (first: number, second: number) => number {
  const start = correlation < 0 ? -Math.PI / 2 : 0;
  const width = Math.asin(correlation) - start;
  // The integrand changes fastest at a correlation of ±1, so the nodes crowd towards it.
  const sines = RULE.nodes.map((node) =>
    Math.sin(start + width * (correlation < 0 ? node ** 2 : 1 - node ** 2)),
  );
  const weights = RULE.weights.map((weight, at) => (weight * RULE.nodes[at] * width) / Math.PI);
  const upper = (z: number): number => Math.exp(logUpperNormal(z));
  return (first, second) => {
    let sum =
      correlation < 0 ? Math.max(0, upper(first) - upper(-second)) : upper(first) * upper(second);
    for (let at = 0; at < sines.length; at++) {
      const sine = sines[at];
      sum +=
        weights[at] *
        Math.exp(
          -((first + second) ** 2) / (4 * (1 + sine) + 1e-300) -
            (first - second) ** 2 / (4 * (1 - sine) + 1e-300),
        );
    }
    return sum;
  };
}
