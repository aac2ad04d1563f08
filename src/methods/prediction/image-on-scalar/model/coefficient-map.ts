// One contrast's smooth map (Yu, Wang, Wang and Yang 2021), with its corridor and corrected p-values.
import type { Device } from '../../../../compute/device.js';
import { copyRows, multiply, type Rows, transpose } from '../../../../math/matrices.js';
import { tFromZ, zFromLogUpper } from '../../../../math/probability/distributions.js';
import {
  addScaled,
  dot,
  logSpaced,
  mean,
  argmin,
  quantile,
  range,
} from '../../../../math/vectors.js';
import { MaximumNull } from '../../../../stats/corrections/maximum-null.js';
import { allowForFit } from '../../../../stats/functional/small-samples.js';
import { freeColumns, type TractDesign } from '../../../../stats/functional/tract-design.js';
import { simultaneousBand, standardErrors } from '../../../../stats/resampling/curves/bands.js';
import { flipTest, scoreTerms } from '../../../../stats/resampling/curves/flip-test.js';
import { normalDraws, signFlips } from '../../../../stats/resampling/curves/multipliers.js';
import type { SlicedSplines } from './slices.js';

export interface MapSettings {
  penalty?: number;
  undersmoothing: number;
  corridor: 'maximum' | 'pointwise-maximum';
  resamples: number;
  alpha: number;
  seed: number;
}

export interface CoefficientMap {
  maps: Record<string, Float64Array>;
  penalty: number;
  /** The smoother's trace. */
  df: number;
  risks: { penalty: number; risk: number }[];
}

/** What a fit on `basis` leaves of each observation, times its weight. */
function weighedResiduals(coefficients: Rows, basis: Rows, weights: Float64Array): Rows {
  const fits = basis.length > 0 ? multiply(basis, coefficients) : [];
  return coefficients.map((subjectCoefficients, row) => {
    const residuals = subjectCoefficients.map((value) => weights[row] * value);
    fits.forEach((fit, column) => addScaled(residuals, -weights[row] * basis[column][row], fit));
    return residuals;
  });
}

/** Unbiased estimates of the mean squared error, from the spread between subjects. This is what cross-validation over them estimates. */
function risksOf(
  estimate: Float64Array,
  influence: Rows,
  roughness: Float64Array,
  pixels: number,
): CoefficientMap['risks'] {
  const variances = transpose(influence).map((terms) => dot(terms, terms));
  const usual = quantile(roughness, 0.5);
  return (usual > 0 ? logSpaced(1e6 / usual, 1e-2 / usual, 33) : [0]).map((penalty) => ({
    penalty,
    risk: roughness.reduce((risk, rough, mode) => {
      const kept = 1 / (1 + penalty * rough);
      return (
        risk +
        ((1 - kept) ** 2 * (estimate[mode] ** 2 - variances[mode]) + kept ** 2 * variances[mode]) /
          pixels
      );
    }, 0),
  }));
}

/** The paper's rule: the greatest, over pixels, of each one's own bootstrap quantile. */
function pointwiseMaximum(influence: Rows, se: Float64Array, { alpha, seed }: MapSettings): number {
  const { values, draws, units } = signFlips(influence[0].length, 100, seed);
  const signs = range(draws).map((draw) =>
    Float64Array.from(values.subarray(draw * units, (draw + 1) * units)),
  );
  return influence.reduce((most, terms, at) => {
    const ratios = signs
      .map((flips) => Math.abs(dot(flips, terms)) / se[at])
      .map((ratio) => ratio / Math.sqrt(1 - Math.min(0.99, ratio ** 2 / units)));
    return Math.max(most, quantile(ratios, 1 - alpha) || 0);
  }, 0);
}

/** @param coefficients [observation][mode]. */
export async function fitCoefficientMap(
  splines: SlicedSplines,
  coefficients: Rows,
  design: TractDesign,
  contrast: readonly number[],
  units: readonly number[],
  settings: MapSettings,
  device: Device,
): Promise<CoefficientMap> {
  const { alpha, resamples, seed } = settings;
  const { roughness } = splines;
  const onBasis = design.weightsFor(contrast)!;
  const weights = design.scanWeights(onBasis);
  const unitCount = new Set(units).size;
  const byUnit = (rows: Rows): Rows => {
    const sums = range(unitCount).map(() => new Float64Array(roughness.length));
    rows.forEach((row, at) => addScaled(sums[units[at]], 1, row));
    return sums;
  };
  const allowance = allowForFit(weights, design.basis, {
    units: Int32Array.from(units),
    unitCount,
  });
  const [estimate] = multiply([weights], coefficients);
  const spread = byUnit(weighedResiduals(coefficients, design.basis, allowance.weights));
  const risks = risksOf(
    estimate,
    spread,
    roughness,
    splines.slices.reduce((count, { locations }) => count + locations.length, 0),
  );
  const penalty = settings.penalty ?? risks[argmin(risks.map(({ risk }) => risk))].penalty;
  const smoothed = (rows: Rows, strength: number): Promise<Rows> => {
    const shrunk = copyRows(rows);
    for (const row of shrunk)
      for (let mode = 0; mode < row.length; mode++) row[mode] /= 1 + strength * roughness[mode];
    return splines.evaluate(shrunk, device);
  };
  const [effect] = await smoothed([estimate], penalty);
  const fit = {
    penalty,
    risks,
    df: roughness.length * mean(roughness.map((rough) => 1 / (1 + penalty * rough))),
  };

  // Smoothing bias is no part of the spread, so inference smooths less.
  const lighter = penalty / settings.undersmoothing;
  const [centre] = await smoothed([estimate], lighter);
  const influence = transpose(await smoothed(spread, lighter));
  const curve = { effect: centre, influence, df: centre.map(() => allowance.df) };
  const se = standardErrors(curve);
  const around = (multiple: number): Record<'lower' | 'upper', Float64Array> => ({
    lower: centre.map((value, at) => value - multiple * se[at]),
    upper: centre.map((value, at) => value + multiple * se[at]),
  });
  const pointwise = around(
    allowance.df > 0 ? tFromZ(zFromLogUpper(Math.log(alpha / 2)), allowance.df) : NaN,
  );
  const maps = { effect, se, pointwise_lower: pointwise.lower, pointwise_upper: pointwise.upper };
  if (resamples === 0) return { ...fit, maps };

  const corridor =
    settings.corridor === 'maximum'
      ? await simultaneousBand(curve, alpha, normalDraws(unitCount, resamples, seed), device)
      : around(pointwiseMaximum(influence, se, settings));
  const scores = transpose(
    await smoothed(
      byUnit(weighedResiduals(coefficients, freeColumns(design.basis, [onBasis]), weights)),
      lighter,
    ),
  );
  const { stat, maxima } = await flipTest(
    (at) => scoreTerms([scores[at]]),
    new Float64Array(se.length),
    { flips: signFlips(unitCount, resamples, seed), device },
  );
  const law = maxima && new MaximumNull(maxima);
  const side = corridor.lower.map(
    (lower, at) => Number(lower > 0) - Number(corridor.upper[at] < 0),
  );
  return {
    ...fit,
    maps: { ...maps, ...corridor, side, p_fwe: stat.map((statistic) => law?.p(statistic) ?? 1) },
  };
}
