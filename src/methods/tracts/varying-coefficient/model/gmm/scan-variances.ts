// How the size of a scan's residuals depends on its covariates: an additive model of its logarithm,
// with P-splines (Eilers and Marx 1996) tuned by generalised cross-validation.
import { cubicSplines } from '../../../../../math/b-splines.js';
import { factorCholesky, solveCholesky, solveLower } from '../../../../../math/linear/cholesky.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import {
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
  zeros,
} from '../../../../../math/matrices.js';
import {
  addScaled,
  dot,
  indicesWhere,
  logSpaced,
  mean,
  pickFrom,
  quantile,
  range,
  scale,
} from '../../../../../math/vectors.js';
import type { Fits, Observations } from './observations.js';

export interface VarianceModel {
  /** Their mean is 1. */
  variances: Float64Array;
  /** The model's effective number of parameters. */
  df: number;
  /** [direction][scan]: their outer products sum to the matrix that gives the fitted logarithms. */
  directions: Rows;
  /** The variance of the logarithms about the model. */
  scatter: number;
}

const SPLINES = 10;
/** A covariate with fewer values, such as a factor's column, gets a straight line. */
const FEWEST_VALUES = 6;
/** Plain cross-validation overfits small samples (Kim and Gu 2004). */
const COST_OF_A_PARAMETER = 1.4;
/** No size or fitted variance is below this share of the median one, so no scan can dominate. */
const LEAST_SIZE = 1e-3;
const LEAST_VARIANCE = 0.05;
/** Both run from no effect at all to next to no penalty. */
const LINE_PENALTIES = [1e9, 3, 1, 0.3, 0.1, 1e-3];
const CURVE_PENALTIES = [1e9, ...logSpaced(1e3, 0.1, 7)];

/** Each scan's mean squared residual, allowing for its leverage. NaN if it is always fitted exactly. */
export function residualSizes(observations: Observations, fits: Fits): Float64Array {
  const { rows, lattice } = observations.data;
  const [residuals, squares, expected] = zeros(3, rows.length);
  const freedomAt = observations.byPattern((location) => {
    const { scales, basis } = fits(location);
    const freedom = scales.slice();
    for (const vector of basis)
      for (let scan = 0; scan < freedom.length; scan++) freedom[scan] -= vector[scan] ** 2;
    return freedom;
  });
  lattice.shares.forEach((share, location) => {
    const fit = fits(location);
    fit.standardise(observations.at(location), residuals);
    fit.removeFit(residuals);
    for (let scan = 0; scan < rows.length; scan++)
      squares[scan] += share * residuals[scan] * residuals[scan];
    addScaled(expected, share, freedomAt(location));
  });
  return squares.map((square, scan) => (expected[scan] > 1e-8 ? square / expected[scan] : NaN));
}

/** Splines whose coefficients are the second differences of the B-splines', and so carry the penalty. */
function bends(values: Float64Array): Rows {
  const sorted = values.toSorted();
  const splines = cubicSplines(values, SPLINES, [sorted[0], sorted.at(-1)!]);
  return range(SPLINES - 2).map((knot) =>
    Float64Array.from(splines, (row) =>
      row.reduce((sum, entry, at) => sum + entry * Math.max(0, at - knot - 1), 0),
    ),
  );
}

/** A constant, then orthonormal lines, then curves that are orthogonal to both. */
function modelColumns(covariates: Rows): { columns: Rows; lines: number } {
  const span = OrthonormalBasis.of([covariates[0].map(() => 1), ...covariates]);
  const curves = covariates
    .filter((values) => new Set(values).size >= FEWEST_VALUES)
    .flatMap(bends);
  for (const curve of curves) span.removeFrom(curve);
  return { columns: [...span.vectors.slice(0, span.rank), ...curves], lines: span.rank };
}

interface Candidate {
  factor: Float64Array;
  coefficients: Float64Array;
  df: number;
  squares: number;
}

/** The ridge regression with the least generalised cross-validation score. */
function bestFit(columns: Rows, lines: number, logs: Float64Array): Candidate {
  const size = columns.length;
  const gram = flatten(innerProducts(columns));
  const products = multiplyVector(columns, logs);
  const unit = new Float64Array(size);
  const fitWith = (line: number, curve: number): Candidate => {
    const penalties = products.map((_, at) => (at === 0 ? 0 : at < lines ? line : curve));
    const factor = gram.slice();
    const coefficients = products.slice();
    penalties.forEach((penalty, at) => (factor[at * (size + 1)] += penalty));
    factorCholesky(factor, size);
    solveCholesky(factor, size, coefficients);
    let df = size;
    let squares = dot(logs, logs) - dot(coefficients, products);
    penalties.forEach((penalty, at) => {
      unit.fill(0)[at] = 1;
      solveLower(factor, size, unit);
      df -= penalty * dot(unit, unit);
      squares -= penalty * coefficients[at] ** 2;
    });
    return { factor, coefficients, df, squares: Math.max(0, squares) };
  };
  const score = ({ df, squares }: Candidate): number =>
    squares / Math.max(0, logs.length - COST_OF_A_PARAMETER * df) ** 2;
  return LINE_PENALTIES.flatMap((line) =>
    CURVE_PENALTIES.slice(0, size > lines ? undefined : 1).map((curve) => fitWith(line, curve)),
  ).reduce((best, other) => (score(other) < score(best) ? other : best));
}

/** For variances that are not estimated. */
export function knownVariances(variances: Float64Array): VarianceModel {
  return { variances, df: 0, directions: [], scatter: 0 };
}

/** @param sizes From `residualSizes`. */
export function fitVariances(sizes: Float64Array, covariates: Rows): VarianceModel {
  const known = indicesWhere(sizes.length, (scan) => !Number.isNaN(sizes[scan]));
  const typical = quantile(pickFrom(sizes, known), 0.5);
  if (!(typical > 0)) return knownVariances(sizes.map(() => 1));
  const logs = pickFrom(sizes, known).map((size) => Math.log(Math.max(size / typical, LEAST_SIZE)));
  const { columns, lines } = modelColumns(covariates);
  const { factor, coefficients, df, squares } = bestFit(
    columns.map((values) => pickFrom(values, known)),
    lines,
    logs,
  );

  const byScan = transpose(columns);
  const fitted = multiplyVector(byScan, coefficients).map(Math.exp);
  const floor = LEAST_VARIANCE * quantile(fitted, 0.5);
  const variances = fitted.map((variance) => Math.max(variance, floor));
  scale(variances, 1 / mean(variances));
  byScan.forEach((row, scan) =>
    Number.isNaN(sizes[scan]) ? row.fill(0) : solveLower(factor, columns.length, row),
  );
  return {
    variances,
    df,
    directions: transpose(byScan),
    scatter: squares / Math.max(1, logs.length - df),
  };
}

/**
 * The factor by which a standard error grows because the variances were fitted to the same
 * residuals. Scans that agree with the first fit gain weight, so part of its error comes back. This
 * is the expected value of that term of Windmeijer (2005).
 * @param weights,basis The scans' weights in the estimate, and the fit's, as `LocationFit` has them.
 */
export function feedbackFactor(
  { directions, scatter }: VarianceModel,
  weights: Float64Array,
  basis: Rows,
): number {
  const product = new Float64Array(weights.length);
  let unfitted = 0;
  for (const direction of directions) {
    for (let scan = 0; scan < product.length; scan++)
      product[scan] = direction[scan] * weights[scan];
    unfitted += dot(product, product);
    for (const vector of basis) unfitted -= dot(product, vector) ** 2;
  }
  // The scatter is twice the share of a scan's size that one component holds, which is at most 1.
  return 1 + (Math.min(scatter, 2) * unfitted) / dot(weights, weights);
}
