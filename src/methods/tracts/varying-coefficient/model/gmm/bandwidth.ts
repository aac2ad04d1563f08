// The bandwidth, by five-fold cross-validation over units.
import type { Progress } from '../../../../../common/progress.js';
import { OrthonormalBasis } from '../../../../../math/linear/orthonormal-basis.js';
import { type Rows, zeros } from '../../../../../math/matrices.js';
import { addScaled, dot, quantile, range } from '../../../../../math/vectors.js';
import { dealFolds, FOLDS } from '../folds.js';
import { KernelSums } from './kernel-sums.js';
import type { Lattice } from './lattice.js';
import { LocalLinear } from './local-linear.js';
import type { Fits, Observations } from './observations.js';

/** Less smoothing than predicts best keeps the bias out of intervals. */
const UNDERSMOOTHING = 0.75;
const RATIO = Math.SQRT2;
/** In spacings. An image's cost grows with the bandwidth. */
const WIDEST_FOR_IMAGES = 8;

export interface Bandwidth {
  bandwidth: number;
  /** Whether it is the least or the greatest that was tried. */
  isAtEdge: boolean;
}

function candidates({ axes }: Lattice): number[] {
  const steps = axes.map((positions) =>
    positions.subarray(1).map((position, at) => position - positions[at]),
  );
  const spacing = Math.min(...steps.map((axisSteps) => quantile(axisSteps, 0.5) || 1));
  const extent = Math.max(...axes.map((positions) => positions.at(-1)! - positions[0]));
  const widest = Math.min(extent / 4, axes.length > 1 ? WIDEST_FOR_IMAGES * spacing : Infinity);
  const count = Math.max(1, Math.floor(Math.log(widest / spacing) / Math.log(RATIO) + 1e-6));
  return range(count).map((step) => spacing * RATIO ** (step + 1));
}

interface FoldedCoefficient {
  raw: Float64Array;
  /** [fold][location]: what each fold's residuals add to it. */
  parts: Rows;
}

/** Coefficients of columns that are orthonormal under the variances, so that squared errors add. */
function foldCoefficients(
  observations: Observations,
  fits: Fits,
  variances: Float64Array,
  folds: Int32Array,
): { coefficients: FoldedCoefficient[]; weights: Float64Array } {
  const { size, data, counts } = observations;
  const scaled = data.basis.map((column) =>
    column.map((value, scan) => value / Math.sqrt(variances[scan])),
  );
  const contrasts = OrthonormalBasis.of(scaled).vectors.map((vector) =>
    scaled.map((column) => dot(column, vector)),
  );
  const weightsAt = observations.byPattern((location) =>
    contrasts.map((contrast) => fits(location).scanWeights(contrast)),
  );
  const coefficients = contrasts.map(() => ({
    raw: new Float64Array(size),
    parts: zeros(FOLDS, size),
  }));
  const values = new Float64Array(folds.length);
  const sums = new Float64Array(FOLDS);
  const weights = counts.map((count, location) => {
    const fit = fits(location);
    const locationWeights = weightsAt(location);
    if (locationWeights.includes(undefined)) return 0;
    fit.standardise(observations.at(location), values);
    coefficients.forEach(({ raw }, at) => (raw[location] = dot(locationWeights[at]!, values)));
    fit.removeFit(values);
    coefficients.forEach(({ parts }, at) => {
      const scanWeights = locationWeights[at]!;
      sums.fill(0);
      for (let scan = 0; scan < values.length; scan++)
        sums[folds[scan]] += scanWeights[scan] * values[scan];
      for (let fold = 0; fold < FOLDS; fold++) parts[fold][location] = sums[fold];
    });
    return count;
  });
  return { coefficients, weights };
}

/**
 * Each fold is taken to hold a fifth of the design. Its fit then follows from the whole one, and no
 * fold can lose a level of a factor.
 * @param fits Weighted by `variances`.
 */
export function chooseBandwidth(
  observations: Observations,
  fits: Fits,
  variances: Float64Array,
  sizes: Float64Array,
  progress: Progress,
): Bandwidth {
  const { data, size } = observations;
  const bandwidths = candidates(data.lattice);
  const report = (done: number): void => progress('Cross-validating', done, bandwidths.length);
  report(0);
  const { coefficients, weights } = foldCoefficients(
    observations,
    fits,
    variances,
    dealFolds(data, sizes),
  );
  const shares = weights.map((weight, location) => weight * data.lattice.shares[location]);
  const smooth = new Float64Array(size);
  const gain = FOLDS / (FOLDS - 1);
  const predictionError = (bandwidth: number): number => {
    const smoother = new LocalLinear(new KernelSums(data.lattice, bandwidth), weights);
    let error = 0;
    for (const { raw, parts } of coefficients) {
      smooth.set(raw);
      addScaled(smoother.apply(smooth), -1, raw);
      for (let at = 0; at < size; at++) error += shares[at] * smooth[at] * smooth[at];
      for (const part of parts) {
        smooth.set(part);
        smoother.apply(smooth);
        for (let at = 0; at < size; at++)
          error += shares[at] * gain * smooth[at] * (2 * part[at] + (gain / FOLDS) * smooth[at]);
      }
    }
    return error;
  };
  let best = 0;
  let least = Infinity;
  // The search ends two steps past the best so far.
  for (let step = 0; step < bandwidths.length && step <= best + 2; step++) {
    if (step > 0) report(step);
    const error = predictionError(bandwidths[step]);
    if (error < least) [best, least] = [step, error];
  }
  report(bandwidths.length);
  return {
    bandwidth: UNDERSMOOTHING * bandwidths[best],
    isAtEdge: best === 0 || best === bandwidths.length - 1,
  };
}
