// What the varying-coefficient model asks of each of its estimators.
import type { Warn } from '../../common/errors.js';
import type { Tract } from '../../domain/tract.js';
import type { Components } from '../../math/linear/components.js';
import { type Rows, zeros } from '../../math/matrices.js';
import type { CurveEstimate } from '../resampling/curves/bands.js';
import { type FlipTerms, scoreTerms } from '../resampling/curves/flip-test.js';

/** One metric along one tract, for the scans that have it. */
export interface CurveData {
  positions: Float64Array;
  /** [scan][node]. NaN is missing. */
  profiles: Rows;
  /** [column][scan]: orthonormal, and spanning the design. Contrasts are weights on these. */
  basis: Rows;
  /** [column][scan]: the design as it was coded. */
  covariates: Rows;
  /** Each scan's independent unit, such as its family, among the study's `unitCount`. */
  units: Int32Array;
  unitCount: number;
}

/** Arrays by node follow the estimator's grid. Where there is no estimate they hold NaN, and terms are 0. */
export interface CurveFit {
  /** How many scans inform each node. */
  n: Float64Array;
  /** The bandwidths and their like, for the summary. */
  tuning: Record<string, number | boolean>;
  /** [column][node]. */
  coefficients: Rows;
  estimate(weights: Float64Array): CurveEstimate;
  /** [scan][node]: each scan's smooth deviation from the fitted model. */
  deviations: Rows;
  /** Where the deviations are predicted from few values, and so spread less than the true ones. */
  deviationSd?: Float64Array;
  /** Of those deviations, under `nodeShares`, with as many functions as the `components` option asks for. */
  components: Components;
  /** The standard deviation of what the deviations leave. */
  noise: Float64Array;
  /** Each scan's variance, relative to the mean one, where that is modelled. */
  scanVariances?: Float64Array;
}

/** One metric's part in a test. */
export interface Tested<Fit> {
  fit: Fit;
  /** [row][column]. Under the null hypothesis these sums of its coefficients are 0 everywhere. */
  contrast: Rows;
  /** Each scan's, where they are unequal. */
  variances?: Float64Array;
}

export interface Estimator<Fit extends CurveFit = CurveFit> {
  /** Where it estimates, if not at the tract's own nodes. The same for all metrics. */
  grid?(tract: Tract): Float64Array;
  /** Throws an InputError, whose message says why, if these data cannot be fitted. */
  fit(data: CurveData, warn: Warn): Fit;
  /** For the test of one metric, or the joint test of several. */
  terms(metrics: readonly Tested<Fit>[]): (node: number) => FlipTerms;
}

/** @param scores [estimate][node][unit]: each tested estimate's independent terms under the null hypothesis. */
export function scoreTermsAlong(scores: readonly Rows[]): (node: number) => FlipTerms {
  return (node) => scoreTerms(scores.map((unitScores) => unitScores[node]));
}

/** Sums terms of scans within each unit, each times its weight. */
export function sumByUnit(
  terms: Float64Array,
  { units, unitCount }: Pick<CurveData, 'units' | 'unitCount'>,
  weights?: Float64Array,
  sums: Float64Array = new Float64Array(unitCount),
): Float64Array {
  for (let scan = 0; scan < terms.length; scan++)
    sums[units[scan]] += terms[scan] * (weights ? weights[scan] : 1);
  return sums;
}

/** The same at every node. @param terms [node][scan], as are the weights. */
export function sumsByUnit(
  terms: Rows,
  data: Pick<CurveData, 'units' | 'unitCount'>,
  weightsAt: (node: number) => Float64Array,
): Rows {
  const sums = zeros(terms.length, data.unitCount);
  for (let node = 0; node < sums.length; node++)
    sumByUnit(terms[node], data, weightsAt(node), sums[node]);
  return sums;
}
