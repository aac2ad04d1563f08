// Coefficient curves from a few irregular positions a scan (Cai, Xue, Pu and Yan 2020).
import { InputError, type Warn } from '../../../../../common/errors.js';
import { counted, grouped } from '../../../../../common/wording.js';
import { type Rows, transpose, zeros } from '../../../../../math/matrices.js';
import { dot, mean, range } from '../../../../../math/vectors.js';
import {
  type Curve,
  Interpolation,
  knotsFor,
  observedPart,
  residualCurve,
} from '../../../../../stats/functional/curves.js';
import {
  type CurveData,
  type CurveFit,
  type Estimator,
  scoreTermsAlong,
} from '../../../../../stats/functional/estimator.js';
import {
  crossFit,
  estimateCovariance,
  type Weighing,
} from '../../../../../stats/functional/scan-covariance.js';
import { freeColumns } from '../../../../../stats/functional/tract-design.js';
import type { CurveEstimate } from '../../../../../stats/resampling/curves/bands.js';
import { restoreSpread } from '../../../shared/model/null-scores.js';
import { dealFolds } from '../folds.js';
import { crossValidate, foldFits } from './cross-validation.js';
import { pointWeights, solveEquations, sumEquations } from './equations.js';
import { type ClusteredData, effectiveDf, LinearFit } from './linear-fit.js';
import { findWindows, type Windows } from './windows.js';

export interface WeightedSettings {
  knots: number;
  solution: 'fixed-point' | 'one-pass';
  /** Kernel half-widths, of the final curves and of the unweighted first fit. By default they are chosen. */
  bandwidth?: number;
  pilotBandwidth?: number;
  components: number;
  minObservations: number;
}

/** Each scan has a dense covariance matrix. */
const MOST_POINTS = 200;
/** Values × knots × columns: 160 MB in each of a few matrices. */
const MOST_WEIGHTS = 2e7;
/** Less smoothing than predicts best keeps the bias out of bands. */
const UNDERSMOOTHING = 0.75;
/** As shares of the tract's length. The paper's is the second. */
const SURFACE_BANDWIDTHS = [0.06, 0.12, 0.24];
const FEWEST_KNOTS = 3;

function sparseData(
  { positions, profiles, basis, units, unitCount }: CurveData,
  knots: number,
): ClusteredData {
  if (positions.length < FEWEST_KNOTS)
    throw new InputError(`it has fewer than ${FEWEST_KNOTS} positions`);
  const curves = profiles.map(observedPart);
  const grid = new Interpolation(knotsFor(positions, knots), positions);
  const lengths = curves.map(({ points }) => points.length);
  const most = Math.floor(MOST_WEIGHTS / grid.knots.length / basis.length);
  if (lengths.some((length) => length > MOST_POINTS) || mean(lengths) * lengths.length > most)
    throw new InputError(
      `covariance-weighted takes ${MOST_POINTS} values a scan and, for this design, ${grouped(most)} in all. Use "estimator: local-linear"`,
    );
  return { curves, grid, rows: transpose(basis), units, unitCount };
}

class WeightedFit implements CurveFit {
  readonly n: Float64Array;
  readonly tuning: CurveFit['tuning'];
  readonly coefficients: Rows;
  readonly deviations: Rows;
  readonly deviationSd: Float64Array;
  readonly components: CurveFit['components'];
  readonly noise: Float64Array;
  private readonly data: ClusteredData;
  private readonly pilot: Windows;
  private readonly windows: Windows;
  private readonly surfaceBandwidths: number[];
  private readonly weighing: Weighing;
  private readonly fit: LinearFit;
  private readonly isEstimated: boolean[];
  /** A joint test asks again for the scores of the metric's own test. */
  private last?: { contrast: Rows; scores: Rows[] };

  constructor(
    given: CurveData,
    private readonly settings: WeightedSettings,
    warn: Warn,
  ) {
    const data = (this.data = sparseData(given, settings.knots));
    const folds = dealFolds(
      data,
      Float64Array.from(data.curves, ({ values }) => dot(values, values) / values.length),
    );
    const pilotBandwidth = settings.pilotBandwidth ?? crossValidate(data, folds).bandwidth;
    this.pilot = findWindows(data, pilotBandwidth);
    const { grid } = data;
    const span = grid.knots.at(-1)! - grid.knots[0];
    this.surfaceBandwidths = settings.pilotBandwidth
      ? [settings.pilotBandwidth]
      : SURFACE_BANDWIDTHS.map((share) => share * span);
    const residuals = this.pilotResiduals(data);
    const covariance = estimateCovariance(residuals, grid, this.surfaceBandwidths);
    this.weighing = crossFit(residuals, grid, this.surfaceBandwidths, folds);
    const starts = settings.solution === 'one-pass' ? foldFits(data, this.pilot, folds) : undefined;
    const chosen = settings.bandwidth
      ? undefined
      : crossValidate(data, folds, this.weighing, starts);
    const bandwidth = settings.bandwidth ?? UNDERSMOOTHING * chosen!.bandwidth;
    const { counts, isBorrowed } = (this.windows = findWindows(data, bandwidth));
    this.isEstimated = isBorrowed.map(
      (borrows, knot) => !borrows && counts[knot] >= settings.minObservations,
    );
    const lost = this.isEstimated.filter((isEstimated) => !isEstimated).length;
    if (counts.length - lost < FEWEST_KNOTS)
      throw new InputError(`fewer than ${FEWEST_KNOTS} knots have enough scans nearby`);
    if (lost > 0)
      warn(`too few scans are near ${counted(lost, 'knot')} to estimate the curves there.`);

    const fit = (this.fit = this.fitWith(data, this.weighing));
    const columns = given.basis.length;
    this.n = counts.map((count, knot) => (isBorrowed[knot] ? 0 : count));
    this.coefficients = range(columns).map((column) =>
      this.shown((knot) => fit.coefficients[knot * columns + column]),
    );
    this.deviations = fit.residuals.map((scanResiduals, scan) =>
      covariance.reconstruct(scan, scanResiduals),
    );
    this.deviationSd = this.shown((knot) => Math.sqrt(covariance.surface[knot][knot]));
    const { variances, functions } = covariance.components;
    this.components = { variances, functions: functions.slice(0, settings.components) };
    this.noise = this.shown(() => Math.sqrt(covariance.noise));
    this.tuning = {
      bandwidth,
      bandwidth_at_edge: chosen?.isAtEdge ?? false,
      pilot_bandwidth: pilotBandwidth,
    };
  }

  estimate(contrast: Float64Array): CurveEstimate {
    const { fit } = this;
    const weights = fit.weightsOf(contrast);
    const variances = fit.variancesOf(weights, this.weighing);
    return {
      effect: this.shown((knot) =>
        dot(contrast, fit.coefficients.subarray(knot * contrast.length)),
      ),
      influence: this.silenced(fit.termsOf(weights, fit.enlargedResiduals())),
      df: this.shown((knot) => effectiveDf(variances[knot])),
    };
  }

  /** [row][knot][unit]. */
  scores(contrast: Rows): Rows[] {
    if (this.last?.contrast !== contrast)
      this.last = { contrast, scores: this.findScores(contrast) };
    return this.last.scores;
  }

  /** The covariance is found again under the null hypothesis, so that it does not favour the observed signs. */
  private findScores(contrast: Rows): Rows[] {
    const free = freeColumns(transpose(this.data.rows), contrast);
    const rows = free.length > 0 ? transpose(free) : zeros(this.data.rows.length, 0);
    const reduced = { ...this.data, rows };
    const covariance = estimateCovariance(
      this.pilotResiduals(reduced),
      reduced.grid,
      this.surfaceBandwidths,
    );
    const [whole, underNull] = [this.data, reduced].map((curves) =>
      this.fitWith(curves, covariance),
    );
    const residuals = [
      underNull.residuals.map(({ values }) => values),
      underNull.enlargedResiduals(),
    ];
    return contrast.map((row) => {
      const weights = whole.weightsOf(row);
      const [plain, enlarged] = residuals.map((variant) => whole.termsOf(weights, variant));
      return this.silenced(
        whole
          .variancesOf(weights, covariance)
          .map((variance, knot) => restoreSpread(plain[knot], enlarged[knot], variance)),
      );
    });
  }

  private pilotResiduals(data: ClusteredData): readonly Curve[] {
    if (data.rows[0].length === 0) return data.curves;
    const fit = solveEquations(sumEquations(data, this.pilot)[0]);
    return data.curves.map((_, scan) => residualCurve(data, scan, fit));
  }

  private fitWith(data: ClusteredData, covariance: Weighing): LinearFit {
    if (data.rows[0].length === 0) return new LinearFit(data, []);
    const start =
      this.settings.solution === 'one-pass' ? pointWeights(data, this.pilot) : undefined;
    return new LinearFit(data, pointWeights(data, { ...this.windows, covariance }, start));
  }

  private shown(valueAt: (knot: number) => number): Float64Array {
    return Float64Array.from(this.isEstimated, (isEstimated, knot) =>
      isEstimated ? valueAt(knot) : NaN,
    );
  }

  private silenced(terms: Rows): Rows {
    return terms.map((knotTerms, knot) => (this.isEstimated[knot] ? knotTerms : knotTerms.fill(0)));
  }
}

export function covarianceWeighted(settings: WeightedSettings): Estimator<WeightedFit> {
  return {
    grid: ({ positions }) => knotsFor(positions, settings.knots),
    fit: (data, warn) => new WeightedFit(data, settings, warn),
    terms: (metrics) =>
      scoreTermsAlong(metrics.flatMap(({ fit, contrast }) => fit.scores(contrast))),
  };
}
