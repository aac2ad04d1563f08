// mean = link(g(Σ ψ(index) + covariates)), where each index is a direction among white scores.
// The indices have a variance of 1 between them, and so have the ψ, which fixes the splines' knots.
import { cubicSplines } from '../../../../../math/b-splines.js';
import { eigendecomposition } from '../../../../../math/linear/eigendecomposition.js';
import { innerProducts, multiply, type Rows, transpose } from '../../../../../math/matrices.js';
import { dot, range } from '../../../../../math/vectors.js';

export const SPLINES = 8;
/** In standard deviations. The functions are level beyond it. */
export const REACH = 3;

export interface IndexModel {
  /** [index][component]: orthogonal rows of one length. */
  directions: Rows;
  /** [index][spline]. */
  ridges: Rows;
  link: Float64Array;
  covariates: Float64Array;
}

const STEP = (2 * REACH) / (SPLINES - 3);

/** The coefficients of the straight line through 0 with a slope of 1. */
export const STRAIGHT = Float64Array.from(range(SPLINES), (at) => STEP * (at - 1) - REACH);

export function splinesAt(values: Float64Array): Rows {
  return cubicSplines(
    values.map((value) => Math.max(-REACH, Math.min(REACH, value))),
    SPLINES,
    [-REACH, REACH],
  );
}

export function slopeAt(coefficients: Float64Array, value: number): number {
  if (Math.abs(value) >= REACH) return 0;
  const place = (value + REACH) / STEP;
  const first = Math.min(SPLINES - 4, Math.floor(place));
  const past = place - first;
  const rise = (at: number): number => coefficients[first + at + 1] - coefficients[first + at];
  return (
    ((rise(0) * (1 - past) ** 2) / 2 +
      rise(1) * (0.5 + past - past ** 2) +
      (rise(2) * past ** 2) / 2) /
    STEP
  );
}

export interface Evaluation {
  /** [index][subject], each with a variance of 1; their splines; and their ψ. */
  indices: Rows;
  splines: Rows[];
  ridges: Rows;
  sums: Float64Array;
  linkSplines: Rows;
  predictor: Float64Array;
}

/** @param covariates [subject][column], without an intercept. */
export function evaluate(model: IndexModel, scores: Rows, covariates: Rows): Evaluation {
  const stretch = Math.sqrt(model.directions.length);
  const indices = innerProducts(model.directions, scores).map((projections) =>
    projections.map((value) => stretch * value),
  );
  const splines = indices.map(splinesAt);
  const ridges = splines.map(
    (indexSplines, index) => innerProducts([model.ridges[index]], indexSplines)[0],
  );
  const sums = indices[0].map((_, subject) =>
    ridges.reduce(
      (total, ridge) => total + ridge[subject],
      dot(model.covariates, covariates[subject]),
    ),
  );
  const linkSplines = splinesAt(sums);
  return {
    indices,
    splines,
    ridges,
    sums,
    linkSplines,
    predictor: innerProducts([model.link], linkSplines)[0],
  };
}

/** The predictor's derivative by each row of the directions times the scores. */
export function indexSlopes(
  model: IndexModel,
  { indices, sums }: Evaluation,
  subject: number,
): number[] {
  const outer = Math.sqrt(indices.length) * slopeAt(model.link, sums[subject]);
  return indices.map(
    (indexValues, index) => outer * slopeAt(model.ridges[index], indexValues[subject]),
  );
}

/** The nearest rows that are orthogonal, of one length, and of squares that sum to 1. */
export function polar(directions: Rows): Rows {
  const { values, vectors } = eigendecomposition(innerProducts(directions));
  const scaled = vectors.map((vector, at) =>
    vector.map((value) => value / Math.sqrt(directions.length * Math.max(values[at], 1e-30))),
  );
  return multiply(transpose(vectors), multiply(scaled, directions));
}
