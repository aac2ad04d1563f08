// A contrast's smooth estimate, and each unit's term in it.
//
// Every location is fitted on the scans that it has, and only then smoothed. On complete data that is
// the same as smoothing first. With gaps, it keeps the curvature of one coefficient out of the others.
import type { Row } from '../../../../../domain/field.js';
import type { Rows } from '../../../../../math/matrices.js';
import { dot, range, sum } from '../../../../../math/vectors.js';
import { allowForFit } from '../../../../../stats/functional/small-samples.js';
import type { KernelSums } from './kernel-sums.js';
import { LocalLinear } from './local-linear.js';
import type { Blends } from './moment-weights.js';
import type { Fits, Observations } from './observations.js';
import { feedbackFactor, type VarianceModel } from './scan-variances.js';

/** All that makes the estimate linear in the data. */
export interface Weighting {
  observations: Observations;
  sums: KernelSums;
  model: VarianceModel;
  /** Of the whole design. */
  ordinary: Fits;
  weighted: Fits;
  blends?: Blends;
}

/** Where the contrast has no estimate, `effect` and `df` hold NaN, and the terms 0. */
export interface ContrastTerms {
  effect: Float64Array;
  df: Float64Array;
  /** [unit][location]. */
  terms: Row[];
}

/**
 * `influence` is from the whole design's residuals. Weighted fits under a null hypothesis give
 * scores, which sum to the estimate.
 */
type Wanted = 'effect' | 'influence' | Fits;

/** Each scan's weight in a sum at one location, in the units of the weighted fit. */
type ScanWeights = (location: number) => Float64Array | undefined;

const LEAST_DF = 2;

/** Linear in the weights, unlike `allowForFit`, so that a blend does not depend on the design's coding. */
function allowForLeverage(weights: Float64Array, basis: Rows): Float64Array {
  return weights.map((weight, scan) => {
    const left = basis.reduce((share, vector) => share - vector[scan] ** 2, 1);
    return left > 1e-8 ? weight / Math.sqrt(left) : 0;
  });
}

/**
 * @param contrastAt The weights of the contrast's weighted estimate.
 * @param weightsAt Those of the sum that is wanted, if it is another.
 */
function unsmoothed(
  { observations, weighted, model }: Weighting,
  wanted: Wanted,
  contrastAt: ScanWeights,
  weightsAt = contrastAt,
): Omit<ContrastTerms, 'df'> {
  const { data, size } = observations;
  const { units } = data;
  const isScore = typeof wanted === 'function';
  const fits = isScore ? wanted : weighted;
  const allowedAt = observations.byPattern((location) => {
    const weights = weightsAt(location)!;
    const { basis } = fits(location);
    const factor = isScore ? 1 : feedbackFactor(model, contrastAt(location)!, basis);
    const allowed =
      weightsAt === contrastAt
        ? allowForFit(weights, basis, data).weights
        : allowForLeverage(weights, basis);
    return allowed.map((weight) => weight * factor);
  });
  const effect = new Float64Array(size);
  const terms = observations.newRows(wanted === 'effect' ? 0 : data.unitCount);
  const values = new Float64Array(units.length);
  const unitTerms = new Float64Array(data.unitCount);
  for (let location = 0; location < size; location++) {
    const main = contrastAt(location);
    const weights = weightsAt(location);
    if (!main || !weights) continue;
    const fit = fits(location);
    fit.standardise(observations.at(location), values);
    effect[location] = dot(weights, values);
    if (wanted === 'effect') continue;
    fit.removeFit(values);
    const allowed = allowedAt(location);
    unitTerms.fill(0);
    for (let scan = 0; scan < values.length; scan++)
      unitTerms[units[scan]] += allowed[scan] * values[scan];
    if (isScore) {
      // The flips need terms that make up for the fit, but the estimate itself lost nothing to it.
      const excess = (sum(unitTerms) - dot(weights, values)) / dot(main, main);
      for (let scan = 0; scan < values.length; scan++)
        unitTerms[units[scan]] -= excess * main[scan] * main[scan];
    }
    for (let unit = 0; unit < unitTerms.length; unit++) terms[unit][location] = unitTerms[unit];
  }
  return { effect, terms };
}

/** For the ordinary estimate of one coefficient, less the weighted one. */
function differenceWeights(
  { observations, ordinary, weighted }: Weighting,
  column: number,
): ScanWeights {
  const contrast = observations.data.basis.map((_, at) => Number(at === column));
  return observations.byPattern((location) => {
    const fit = weighted(location);
    const first = ordinary(location).scanWeights(contrast);
    const second = fit.scanWeights(contrast);
    return second && first?.map((weight, scan) => weight / fit.scales[scan] - second[scan] || 0);
  });
}

/** @param contrast Weights on the coefficients of the basis. */
export function contrastTerms(
  weighting: Weighting,
  contrast: Float64Array,
  wanted: Wanted,
): ContrastTerms {
  const { observations, weighted, blends, sums } = weighting;
  const { size, data, counts } = observations;
  const fewest = Math.max(data.minObservations ?? 0, data.basis.length + LEAST_DF);
  const estimateAt = observations.byPattern((location) => {
    const fit = weighted(location);
    const weights = counts[location] >= fewest ? fit.scanWeights(contrast) : undefined;
    if (!weights) return undefined;
    // A bare effect needs no variance, so it may rest on one unit.
    const df = wanted === 'effect' ? Infinity : allowForFit(weights, fit.basis, data).df;
    return df > 0 ? { weights, df, precision: 1 / dot(weights, weights) } : undefined;
  });
  const df = new Float64Array(size);
  const precisions = new Float64Array(size);
  const contrastAt: ScanWeights = (location) => estimateAt(location)?.weights;
  const { effect, terms } = unsmoothed(weighting, wanted, contrastAt);
  for (let location = 0; location < size; location++) {
    const estimate = estimateAt(location);
    df[location] = estimate?.df ?? NaN;
    precisions[location] = estimate?.precision ?? 0;
  }
  const smoother = new LocalLinear(sums, precisions);
  const rows = [effect, ...terms].map((row) => smoother.apply(row));

  const columns = contrast.length;
  for (const column of blends ? range(columns) : []) {
    const shares = effect.map((_, location) => {
      let share = 0;
      for (let row = 0; row < columns; row++)
        share += contrast[row] * blends!.matrices[(location * columns + row) * columns + column];
      return share;
    });
    const difference = unsmoothed(
      weighting,
      wanted,
      contrastAt,
      differenceWeights(weighting, column),
    );
    [difference.effect, ...difference.terms].forEach((row, at) => {
      const target = rows[at];
      const smooth = smoother.apply(row);
      for (let location = 0; location < size; location++)
        target[location] += shares[location] * smooth[location];
    });
  }
  return { effect: effect.map((value, location) => (df[location] > 0 ? value : NaN)), df, terms };
}
