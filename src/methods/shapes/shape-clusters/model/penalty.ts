// The penalised M step, by ADMM for each coordinate: it fuses clusters' means, and empties rows of loadings.
import { factorWithRidge, solveCholesky } from '../../../../math/linear/cholesky.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { range, type Vector } from '../../../../math/vectors.js';
import type { ClusterSums } from './expectation.js';

export interface Penalty {
  /** [coordinate][pair of clusters]: the weight of their means' difference. */
  fusion: Rows;
  shrinkage: number;
}

const MOST_STEPS = 300;
const TOLERANCE = 1e-7;

export const pairsOf = (count: number): [number, number][] =>
  range(count).flatMap((second) => range(second).map((first): [number, number] => [first, second]));

export class PenalisedStep {
  /** [coordinate]: each pair's difference, and then each cluster's loadings, with exact zeros. */
  readonly splits: Rows;
  private readonly duals: Rows;
  private readonly pairs: [number, number][];

  constructor(
    private readonly penalty: Penalty,
    private readonly clusters: number,
    private readonly factors: number,
  ) {
    this.pairs = pairsOf(clusters);
    [this.splits, this.duals] = [0, 1].map(() =>
      zeros(penalty.fusion.length, this.pairs.length + clusters * factors),
    );
  }

  /** One coordinate's mean and loadings, for one cluster after another. */
  solve(sums: readonly ClusterSums[], coordinate: number, noise: number): Vector {
    const { pairs, factors, clusters, penalty } = this;
    const split = this.splits[coordinate];
    const dual = this.duals[coordinate];
    const width = factors + 1;
    const size = clusters * width;
    const matrix = new Float64Array(size * size);
    const side = new Float64Array(size);
    const point = new Float64Array(size);
    // About the curvature of one cluster's mean. It is the same in each call, so the duals keep their meaning.
    const stiffness =
      Math.round(sums.reduce((count, { gram }) => count + gram[0][0], 0)) / clusters / 2;
    sums.forEach(({ gram, products }, cluster) =>
      gram.forEach((row, at) => {
        const place = cluster * width + at;
        row.forEach(
          (value, to) =>
            (matrix[place * size + cluster * width + to] =
              value / noise + (to === at ? stiffness * (at > 0 ? 1 : clusters - 1) : 0)),
        );
        side[place] = products[at][coordinate] / noise;
      }),
    );
    for (const [first, second] of pairs) matrix[second * width * size + first * width] = -stiffness;
    const factor = factorWithRidge(matrix, size);
    const wanted = new Float64Array(split.length);
    const placeOf = (at: number): number => Math.floor(at / factors) * width + 1 + (at % factors);
    for (let step = 0, change = Infinity; step < MOST_STEPS && change > TOLERANCE; step++) {
      point.set(side);
      for (let at = 0; at < split.length; at++) {
        const pull = stiffness * (split[at] - dual[at]);
        if (at >= pairs.length) point[placeOf(at - pairs.length)] += pull;
        else {
          point[pairs[at][0] * width] += pull;
          point[pairs[at][1] * width] -= pull;
        }
      }
      solveCholesky(factor, size, point);
      for (let at = 0; at < split.length; at++)
        wanted[at] =
          dual[at] +
          (at < pairs.length
            ? point[pairs[at][0] * width] - point[pairs[at][1] * width]
            : point[placeOf(at - pairs.length)]);
      change = 0;
      for (let from = 0, to: number; from < split.length; from = to) {
        to = from + (from < pairs.length ? 1 : factors);
        let squares = 0;
        for (let at = from; at < to; at++) squares += wanted[at] ** 2;
        const kept =
          Math.max(
            0,
            1 -
              (from < pairs.length ? penalty.fusion[coordinate][from] : penalty.shrinkage) /
                stiffness /
                Math.sqrt(squares),
          ) || 0;
        for (let at = from; at < to; at++) {
          change = Math.max(
            change,
            Math.abs(kept * wanted[at] - split[at]),
            Math.abs((1 - kept) * wanted[at] - dual[at]),
          );
          split[at] = kept * wanted[at];
          dual[at] = wanted[at] - split[at];
        }
      }
    }
    for (let at = pairs.length; at < split.length; at++)
      point[placeOf(at - pairs.length)] = split[at];
    return point;
  }
}
