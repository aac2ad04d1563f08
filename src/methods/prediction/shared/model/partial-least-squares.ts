// Residual-based partial least squares (Wang, Ibrahim and Zhu), worked from the images' Gram matrix.
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { multiplyVector, type Rows } from '../../../../math/matrices.js';
import { addScaled, dot, scale } from '../../../../math/vectors.js';

export interface PartialComponents {
  /** Each is a basis image, as weights on the observations. Their adjusted scores are orthonormal. */
  weights: Rows;
  /** The outcome's coefficient on each. */
  slopes: number[];
}

/** The Gram matrix has squared the data, and cannot tell a smaller direction from rounding. */
const LEAST_LENGTH = 1e-12;

/** Fewer than `most` come back if the outcome or the images are used up. */
export function partialComponents(
  gram: Rows,
  outcome: Float64Array,
  covariates: Rows,
  most: number,
): PartialComponents {
  const span = OrthonormalBasis.of(covariates);
  const residuals = outcome.slice();
  span.removeFrom(residuals);
  const least =
    LEAST_LENGTH *
    gram.reduce((sum, row, at) => sum + row[at], 0) *
    Math.sqrt(dot(residuals, residuals));
  const weights: Rows = [];
  const scores: Rows = [];
  const slopes: number[] = [];
  while (weights.length < most) {
    span.removeFrom(residuals);
    const weight = residuals.slice();
    const score = multiplyVector(gram, residuals);
    span.removeFrom(score);
    // Powers of a matrix soon all point one way, so each is made orthogonal, twice, before the next.
    for (let pass = 0; pass < 2; pass++)
      scores.forEach((earlier, at) => {
        const along = dot(earlier, score);
        addScaled(score, -along, earlier);
        addScaled(weight, -along, weights[at]);
      });
    const length = Math.sqrt(dot(score, score));
    if (!(length > least)) break;
    for (const vector of [weight, score]) scale(vector, 1 / length);
    slopes.push(dot(score, residuals));
    addScaled(residuals, -slopes.at(-1)!, score);
    weights.push(weight);
    scores.push(score);
  }
  return { weights, slopes };
}
