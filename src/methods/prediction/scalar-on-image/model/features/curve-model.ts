// Principal components of noisy, irregular curves in several channels, by alternating least squares
// on splines. Scores are white, so the loadings carry the scale.
import type { Row } from '../../../../../domain/field.js';
import { partOf, type Stretch } from '../../../../../domain/whole-field.js';
import { cubicSplines } from '../../../../../math/b-splines.js';
import { addOuter, solved } from '../../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../../math/linear/eigendecomposition.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import {
  flatten,
  innerProducts,
  multiply,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../../math/matrices.js';
import { addScaled, dot, mean, scale, sum } from '../../../../../math/vectors.js';

/** All that the fit needs of one subject's curves. */
export interface CurveSums {
  products: Float64Array;
  gram: Rows;
  squares: number;
  count: number;
}

/** [function][location]: each channel's own splines, orthogonal and with a mean square of 1. */
export function channelBasis(stretches: readonly Stretch[], size: number, splines: number): Rows {
  return stretches.flatMap((stretch) => {
    const { positions } = stretch;
    const { vectors, rank } = OrthonormalBasis.of(
      transpose(
        cubicSplines(positions, splines, [
          positions[0],
          Math.max(positions.at(-1)!, positions[0] + 1e-9),
        ]),
      ),
    );
    return vectors.slice(0, rank).map((vector) => {
      const whole = new Float64Array(size);
      addScaled(partOf(whole, stretch), Math.sqrt(positions.length), vector);
      return whole;
    });
  });
}

export function sumCurves(row: Row, basis: Rows): CurveSums {
  const seen = [...row.keys()].filter((at) => !Number.isNaN(row[at]));
  const [values, ...functions] = [row, ...basis].map((curve) =>
    Float64Array.from(seen, (at) => curve[at]),
  );
  return {
    products: multiplyVector(functions, values),
    gram: innerProducts(functions),
    squares: dot(values, values),
    count: seen.length,
  };
}

/** What the outcome adds to a subject's equations, in units of the curves' squared error. */
export interface Pull {
  gradient: Float64Array;
  weight: number;
  residual: number;
}

export class CurveModel {
  /** The mean, and then each component's loadings. */
  coefficients: Rows;
  /** [subject][component]. */
  scores: Rows;
  noise = 0;
  /** Of the starting fit, for every component. */
  readonly variances: Float64Array;

  constructor(
    private readonly curves: readonly CurveSums[],
    components: (variances: Float64Array) => number,
  ) {
    const size = curves[0].products.length;
    [this.coefficients, this.scores] = [zeros(1, size), zeros(curves.length, 0)];
    this.refitCoefficients();
    const curveScores = curves.map(({ products, gram, count }) => {
      const side = products.slice();
      const matrix = flatten(gram);
      addScaled(side, -1, multiplyVector(gram, this.coefficients[0]));
      for (let at = 0; at < size; at++) matrix[at * (size + 1)] += 0.01 * count + 0.1;
      return solved(matrix, side);
    });
    const { values, vectors } = eigendecomposition(
      innerProducts(transpose(curveScores)),
      components,
    );
    this.variances = values.map((value) => value / curves.length);
    this.coefficients.push(...vectors);
    this.scores = innerProducts(curveScores, vectors);
    this.normalise();
    this.refitCoefficients();
  }

  get loadings(): Rows {
    return this.coefficients.slice(1);
  }

  /** The noise shrinks the scores of subjects who have few points. */
  refitScores(pulls?: readonly Pull[]): void {
    const { loadings, noise } = this;
    this.scores = this.curves.map(({ products, gram }, subject) => {
      const weighed = innerProducts(loadings, gram);
      const matrix = flatten(innerProducts(weighed, loadings));
      const side = multiplyVector(loadings, products);
      addScaled(side, -1, multiplyVector(weighed, this.coefficients[0]));
      for (let at = 0; at < side.length; at++) matrix[at * (side.length + 1)] += noise;
      if (pulls) {
        const { gradient, weight, residual } = pulls[subject];
        addOuter(matrix, side.length, weight, gradient);
        addScaled(side, residual + weight * dot(gradient, this.scores[subject]), gradient);
      }
      return solved(matrix, side);
    });
  }

  refitCoefficients(): void {
    const { curves, coefficients } = this;
    const size = coefficients[0].length;
    const weights = this.scores.map((subjectScores) => Float64Array.of(1, ...subjectScores));
    const byPlace = transpose(coefficients);
    const left = curves.map(({ products, gram }, subject) => {
      const adjusted = products.slice();
      addScaled(adjusted, -1, multiplyVector(gram, multiplyVector(byPlace, weights[subject])));
      return adjusted;
    });
    coefficients.forEach((componentCoefficients, component) => {
      const matrix = zeros(size, size);
      const side = new Float64Array(size);
      curves.forEach(({ gram }, subject) => {
        addScaled(side, weights[subject][component], left[subject]);
        gram.forEach((row, at) => addScaled(matrix[at], weights[subject][component] ** 2, row));
      });
      const change = solved(flatten(matrix), side);
      addScaled(componentCoefficients, 1, change);
      curves.forEach(({ gram }, subject) =>
        addScaled(left[subject], -weights[subject][component], multiplyVector(gram, change)),
      );
    });
    const fitted = innerProducts(weights, transpose(coefficients));
    const squares = sum(
      curves.map(
        ({ squares: curveSquares, products }, at) =>
          curveSquares - dot(fitted[at], products) - dot(fitted[at], left[at]),
      ),
    );
    this.noise =
      Math.max(squares, 1e-12 * sum(curves.map((curve) => curve.squares))) /
      sum(curves.map(({ count }) => count));
  }

  /**
   * Makes the scores white and the loadings orthogonal, with no change in the fitted curves.
   * Gives the matrix that takes a direction among the old scores to the new.
   */
  normalise(): Rows {
    const { loadings } = this;
    const columns = transpose(this.scores);
    columns.forEach((column, component) => {
      const level = mean(column);
      addScaled(this.coefficients[0], level, loadings[component]);
      column.forEach((value, at) => (column[at] = value - level));
    });
    const { values, vectors } = eigendecomposition(innerProducts(columns));
    const spreads = values.map((value) =>
      Math.sqrt(Math.max(value, 1e-12 * values[0]) / this.scores.length),
    );
    const [colour, whiten] = [1, -1].map((power) =>
      vectors.map((vector, at) => vector.map((value) => value * spreads[at] ** power)),
    );
    const turn = eigendecomposition(innerProducts(multiply(colour, loadings))).vectors;
    multiply(turn, multiply(colour, loadings)).forEach((turned, at) =>
      scale(turn[at], Math.sign(Math.max(...turned) + Math.min(...turned)) || 1),
    );
    const carry = multiply(turn, colour);
    this.coefficients = [this.coefficients[0], ...multiply(carry, loadings)];
    this.scores = transpose(multiply(multiply(turn, whiten), columns));
    return carry;
  }
}
