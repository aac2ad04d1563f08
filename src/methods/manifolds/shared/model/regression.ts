// Intrinsic least squares, and the estimating equations around any estimate. Parameters are a block of
// coordinates for each centre, and then for each covariate.
import { factorWithRidge, solveCholesky } from '../../../../math/linear/cholesky.js';
import { innerProducts, type Rows, zeros } from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import { dot, range, type Vector } from '../../../../math/vectors.js';
import { type IntrinsicDesign, countOf } from '../../../../stats/manifolds/design.js';
import type { Depth, Linearised, Link } from './links.js';

export interface Equations {
  /** [subject][parameter], and how their sum falls with each parameter: [equation][parameter]. */
  scores: Rows;
  bread: Rows;
}

const MOST_STEPS = 200;
const TOLERANCE = 1e-11;
const STEP_FLOOR = 2 ** -15;

/** Its product with each of an even number of rows. Two sums at once do not wait on each other. */
function dotsInPairs(vector: Vector, rows: Rows, products: Vector): void {
  const { length } = vector;
  for (let row = 0; row < products.length; row += 2) {
    const first = rows[row];
    const second = rows[row + 1];
    let withFirst = 0;
    let withSecond = 0;
    for (let at = 0; at < length; at++) {
      withFirst += vector[at] * first[at];
      withSecond += vector[at] * second[at];
    }
    products[row] = withFirst;
    products[row + 1] = withSecond;
  }
}

export class IntrinsicRegression {
  readonly centreCount: number;
  readonly blocks: number;
  readonly size: number;

  constructor(
    readonly link: Link,
    readonly design: IntrinsicDesign,
  ) {
    this.centreCount = countOf(design.centres);
    this.blocks = this.centreCount + design.covariates[0].length;
    this.size = this.blocks * link.dimension;
  }

  blockOf(parameters: Vector, block: number): Vector {
    return parameters.subarray(block * this.link.dimension, (block + 1) * this.link.dimension);
  }

  /** `weights` are the observation's on each block. */
  forEach(
    parameters: Vector,
    depth: Depth,
    take: (linearised: Linearised, weights: Vector, observation: number) => void,
  ): void {
    const { link, centreCount } = this;
    const { covariates, centres } = this.design;
    const blocks = range(this.blocks).map((block) => this.blockOf(parameters, block));
    const predictor = new Float64Array(link.dimension);
    const weights = new Float64Array(this.blocks);
    link.setCentres(blocks.slice(0, centreCount));
    for (let observation = 0; observation < covariates.length; observation++) {
      const row = covariates[observation];
      for (let block = 0; block < centreCount; block++)
        weights[block] = Number(block === centres[observation]);
      for (let at = 0; at < predictor.length; at++) predictor[at] = 0;
      for (let column = 0; column < row.length; column++) {
        const slopes = blocks[centreCount + column];
        const value = (weights[centreCount + column] = row[column]);
        for (let at = 0; at < predictor.length; at++) predictor[at] += value * slopes[at];
      }
      take(
        link.linearise(observation, centres[observation], predictor, depth),
        weights,
        observation,
      );
    }
  }

  squares(parameters: Vector): number {
    let total = 0;
    this.forEach(parameters, 0, ({ residual }) => (total += dot(residual, residual)));
    return total;
  }

  /** Gauss-Newton, in place, over the blocks that are `free`. The matrix is the design's own until that proves slow. Whether it converged. */
  fit(parameters: Vector, free: readonly number[]): boolean {
    const places = free.flatMap((block) =>
      range(this.link.dimension).map((at) => block * this.link.dimension + at),
    );
    const factorOf = (entry: (row: number, column: number) => number): Vector => {
      const matrix = new Float64Array(places.length ** 2);
      places.forEach((row, at) =>
        places.forEach((column, to) => (matrix[at * places.length + to] = entry(row, column))),
      );
      return factorWithRidge(matrix, places.length);
    };
    if (places.length === 0) return true;
    let factor = factorOf(this.flatMatrix());
    let now = this.descent(parameters);
    let last = Infinity;
    for (let turn = 0, isFresh = false; turn < MOST_STEPS; turn++) {
      const gradient = Float64Array.from(places, (at) => now.gradient[at]);
      const step = gradient.slice();
      solveCholesky(factor, step.length, step);
      const promise = dot(step, gradient);
      if (promise <= TOLERANCE * now.squares + 1e-20) return true;
      if (!isFresh && promise > 0.1 * last) {
        const { bread } = this.equations(parameters, undefined, 1);
        [factor, isFresh] = [factorOf((row, column) => bread[row][column]), true];
        continue;
      }
      const start = parameters.slice();
      let next = now;
      const length = halveStep((trial) => {
        places.forEach((at, index) => (parameters[at] = start[at] + trial * step[index]));
        next = this.descent(parameters);
        return next.squares <= now.squares;
      }, STEP_FLOOR);
      if (length === 0) {
        parameters.set(start);
        return promise < 1e-7 * now.squares;
      }
      now = next;
      last = promise;
      isFresh = false;
    }
    return false;
  }

  /**
   * The instruments are the mean's moves, which need no bandwidth.
   * @param factor Of the residuals' covariance, by which they are weighed.
   * @param depth With 1 the bread is Gauss-Newton's matrix.
   * @param offsets [coordinate][observation], which are taken from the residuals.
   */
  equations(parameters: Vector, factor?: Vector, depth: Depth = 2, offsets: Rows = []): Equations {
    const { dimension } = this.link;
    const { subjects } = this.design;
    const scores = zeros(countOf(subjects), this.size);
    const bread = zeros(this.size, this.size);
    const products = new Float64Array(2 * dimension);
    const weighed = new Float64Array(dimension);
    const pulls = new Float64Array(2 * dimension);
    this.forEach(parameters, depth, ({ residual, moves, falls }, weights, observation) => {
      for (let at = 0; at < offsets.length; at++) residual[at] -= offsets[at][observation];
      const others = depth === 2 ? falls : moves;
      for (let row = 0; row < 2 * dimension; row++) {
        for (let at = 0; at < dimension; at++) weighed[at] = moves[row][at];
        if (factor) solveCholesky(factor, dimension, weighed);
        pulls[row] = dot(weighed, residual);
        dotsInPairs(weighed, others, products);
        const isSlope = row >= dimension;
        for (
          let block = isSlope ? this.centreCount : 0;
          block < (isSlope ? this.blocks : this.centreCount);
          block++
        )
          this.spread(
            bread[block * dimension + (row % dimension)],
            weights[block],
            weights,
            products,
          );
      }
      this.spread(scores[subjects[observation]], 1, weights, pulls);
    });
    return { scores, bread };
  }

  /** Adds to each block its weight times the centre's or the predictor's half of `halves`. */
  spread(target: Vector, factor: number, weights: Vector, halves: Vector): void {
    const { dimension } = this.link;
    for (let block = 0, to = 0; block < this.blocks; block++) {
      const weight = factor * weights[block];
      const start = block < this.centreCount ? 0 : dimension;
      for (let at = 0; at < dimension; at++) target[to++] += weight * halves[start + at];
    }
  }

  private descent(parameters: Vector): { squares: number; gradient: Vector } {
    const gradient = new Float64Array(this.size);
    const pulls = new Float64Array(2 * this.link.dimension);
    let squares = 0;
    this.forEach(parameters, this.link.pull ? 0 : 1, ({ residual, moves }, weights) => {
      squares += dot(residual, residual);
      if (this.link.pull) this.link.pull(pulls);
      else for (let row = 0; row < pulls.length; row++) pulls[row] = dot(moves[row], residual);
      this.spread(gradient, 1, weights, pulls);
    });
    return { squares, gradient };
  }

  /** [block][observation]. */
  columns(): Rows {
    const { covariates, centres } = this.design;
    return zeros(this.blocks, centres.length).map((column, block) => {
      for (let at = 0; at < column.length; at++)
        column[at] =
          block < this.centreCount
            ? Number(centres[at] === block)
            : covariates[at][block - this.centreCount];
      return column;
    });
  }

  private flatMatrix(): (row: number, column: number) => number {
    const { dimension } = this.link;
    const gram = innerProducts(this.columns());
    return (row, column) =>
      (row - column) % dimension === 0
        ? gram[Math.floor(row / dimension)][Math.floor(column / dimension)]
        : 0;
  }
}
