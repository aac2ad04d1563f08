// The E step of the mixture of offset-normal shape factor analysers (Huang, Styner and Zhu 2015).
import { solveCholesky, solveUpper } from '../../../../math/linear/cholesky.js';
import {
  identity,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../math/matrices.js';
import { addScaled, dot, plus, sum, type Vector } from '../../../../math/vectors.js';
import { type Analyser, OffsetNormal } from './offset-normal.js';

export interface Outlines {
  /** Preforms in any size and rotation, and their quarter turns. */
  shapes: Rows;
  twins: Rows;
  /** [subject][column], the intercept first. */
  covariates: Rows;
}

export interface Mixture {
  clusters: Analyser[];
  noise: Vector;
  /** [cluster][column], with zeros for the last. */
  membership: Rows;
}

/** Of one cluster, with 1 and the factors as regressors: their products with each other, and with each coordinate. */
export interface ClusterSums {
  gram: Rows;
  products: Rows;
  squares: Vector;
}

export interface Expectation {
  logLikelihood: number;
  /** [subject][cluster]. */
  shares: Rows;
  sums: ClusterSums[];
}

export function logShares(membership: Rows, row: Vector): Vector {
  const logits = multiplyVector(membership, row);
  const largest = Math.max(...logits);
  const total = largest + Math.log(sum(logits.map((logit) => Math.exp(logit - largest))));
  return logits.map((logit) => logit - total);
}

function finishSums(
  { mean }: Analyser,
  { shrinkers, factor }: OffsetNormal,
  count: number,
  [first, squares, ...crossed]: Rows,
): ClusterSums {
  const size = shrinkers.length;
  const unshrunk = (rows: Rows): Rows =>
    transpose(transpose(rows).map((column) => (solveUpper(factor, size, column), column)));
  const regressors = unshrunk(shrinkers);
  const offsets = multiplyVector(regressors, mean);
  const products = unshrunk(crossed).map((row, at) => plus(row, -offsets[at], first));
  const scores = multiplyVector(regressors, plus(first, -count, mean));
  const rest = identity(size).map((row, at) => {
    solveCholesky(factor, size, row);
    return Float64Array.of(
      scores[at],
      ...row.map(
        (value, to) => count * value + dot(regressors[to], products[at]) - offsets[to] * scores[at],
      ),
    );
  });
  return {
    gram: [Float64Array.of(count, ...scores), ...rest],
    products: [first, ...products],
    squares,
  };
}

export function expect(
  { shapes, twins, covariates }: Outlines,
  { clusters, noise, membership }: Mixture,
): Expectation {
  const laws = clusters.map((cluster) => new OffsetNormal(cluster, noise));
  const factors = clusters[0].loadings.length;
  const shares = zeros(shapes.length, laws.length);
  const shrunk = zeros(laws.length, 2 * factors);
  const totals = laws.map(() => zeros(2 + factors, noise.length));
  let logLikelihood = 0;
  shapes.forEach((shape, subject) => {
    const twin = twins[subject];
    const priors = logShares(membership, covariates[subject]);
    const seen = laws.map((law, at) => law.unseen(shape, twin, shrunk[at]));
    const largest = Math.max(...seen.map(({ logDensity }, at) => (priors[at] += logDensity)));
    const total = priors.reduce((all, logPrior) => all + Math.exp(logPrior - largest), 0);
    logLikelihood += largest + Math.log(total);
    seen.forEach(({ along, across, alongs, both, acrosses }, cluster) => {
      const share = (shares[subject][cluster] = Math.exp(priors[cluster] - largest) / total);
      const sums = totals[cluster];
      if (share < 1e-10) return;
      const first = sums[0],
        squares = sums[1];
      for (let at = 0; at < shape.length; at++) {
        const x = shape[at],
          y = twin[at];
        first[at] += share * (along * x + across * y);
        squares[at] += share * (x * (alongs * x + 2 * both * y) + acrosses * y * y);
      }
      for (let factor = 0; factor < factors; factor++) {
        const u = share * shrunk[cluster][2 * factor],
          v = share * shrunk[cluster][2 * factor + 1];
        addScaled(sums[2 + factor], alongs * u + both * v, shape);
        addScaled(sums[2 + factor], both * u + acrosses * v, twin);
      }
    });
  });
  const counts = transpose(shares).map(sum);
  return {
    logLikelihood,
    shares,
    sums: clusters.map((cluster, at) => finishSums(cluster, laws[at], counts[at], totals[at])),
  };
}
