import { type Noise, STATUS } from '../../../../compute/signal/signal-model.js';
import { besselTerms } from '../../../../math/bessel.js';
import { addOuter, factorCholesky } from '../../../../math/linear/cholesky.js';
import { addScaled, dot } from '../../../../math/vectors.js';
import type { Series } from './fit-link.js';
import { type Fits, newColumns, readVoxel } from './fits.js';
import type { Link } from './links/link.js';

/**
 * One fitted voxel at a time, in float64: what standard errors and diagnostics are made from.
 * Signals are over the voxel's scale. "Variance" derivatives are in the log of the noise variance,
 * and "information" is the negative second derivative of the log-likelihood.
 */
export class VoxelLikelihood {
  readonly measurements: number;
  readonly parameters: Float64Array;
  /** The parameters, and the variance unless it was given. */
  readonly estimated: number;
  variance = 0;

  // One value a measurement; 0 where it is missing.
  readonly present: Float64Array;
  readonly signal: Float64Array;
  /** Made positive, where only its size is measured. */
  readonly mean: Float64Array;
  readonly meanScore: Float64Array;
  readonly varianceScore: Float64Array;
  readonly meanInformation: Float64Array;
  readonly crossInformation: Float64Array;
  /** For each measurement, the mean's slope in each parameter. */
  readonly jacobian: Float64Array[];

  private varianceInformation = 0;
  private readonly designs: Float64Array[][];
  private readonly slopes: Float64Array[];
  private readonly factor: Float64Array;
  private readonly bessel = { logScaled: 0, shortfall: 0, slope: 0 };

  constructor(
    private readonly link: Link,
    readonly noise: Noise,
    private readonly series: Series,
    private readonly fits: Fits,
  ) {
    const count = (this.measurements = series.signals.length);
    this.parameters = new Float64Array(fits.parameters.length);
    this.estimated = this.parameters.length + (series.sigma ? 0 : 1);
    [
      this.present,
      this.signal,
      this.mean,
      this.meanScore,
      this.varianceScore,
      this.meanInformation,
      this.crossInformation,
    ] = newColumns(7, count);
    this.jacobian = newColumns(count, this.parameters.length);
    this.designs = link.terms.map(({ design }) => design.map((row) => Float64Array.from(row)));
    this.slopes = newColumns(count, link.terms.length);
    this.factor = new Float64Array(this.estimated ** 2);
  }

  /** False if the voxel has no estimate, or no residuals from which to know its noise. */
  load(voxel: number): boolean {
    const { fits, series, signal, present } = this;
    if (fits.status[voxel] !== STATUS.converged) return false;
    readVoxel(fits.parameters, voxel, this.parameters);
    this.variance = ((series.sigma ?? fits.sigma)[voxel] / fits.scale[voxel]) ** 2;
    this.varianceInformation = 0;
    let observed = 0;
    for (let row = 0; row < this.measurements; row++) {
      const value = series.signals[row][voxel] / fits.scale[voxel];
      observed += present[row] = Number(Number.isFinite(value));
      signal[row] = present[row] && (value > 0 || this.noise !== 'rician') ? value : 0;
      this.setMean(row);
      if (present[row]) this.setNoiseTerms(row);
      else
        this.meanScore[row] =
          this.varianceScore[row] =
          this.meanInformation[row] =
          this.crossInformation[row] =
            0;
    }
    return observed >= this.estimated && this.variance > 0;
  }

  /** The Cholesky factor of the observed information, if that is positive definite. */
  factorInformation(): Float64Array | undefined {
    const {
      factor,
      estimated,
      parameters: { length: size },
    } = this;
    factor.fill(0);
    for (let row = 0; row < this.measurements; row++) {
      const slope = this.jacobian[row];
      addOuter(factor, estimated, this.meanInformation[row], slope);
      for (let term = 0; this.link.curve === 'exp' && term < this.designs.length; term++) {
        addOuter(
          factor,
          estimated,
          -this.meanScore[row] * this.slopes[row][term],
          this.designs[term][row],
        );
      }
      for (let at = 0; estimated > size && at < size; at++)
        factor[size * estimated + at] += this.crossInformation[row] * slope[at];
    }
    if (estimated > size) factor[factor.length - 1] = this.varianceInformation;
    return factorCholesky(factor, estimated) ? factor : undefined;
  }

  private setMean(row: number): void {
    const { link, designs } = this;
    const slopes = this.slopes[row];
    let mean = 0;
    for (let term = 0; term < designs.length; term++) {
      const predictor = dot(designs[term][row], this.parameters);
      slopes[term] = link.terms[term].factor * (link.curve === 'exp' ? Math.exp(predictor) : 1);
      mean += link.curve === 'exp' ? slopes[term] : slopes[term] * predictor;
    }
    const sign = mean < 0 && (link.magnitude || this.noise !== 'normal') ? -1 : 1;
    this.mean[row] = sign * mean;
    const jacobian = this.jacobian[row].fill(0);
    for (let term = 0; term < designs.length; term++)
      addScaled(jacobian, (slopes[term] *= sign * this.present[row]), designs[term][row]);
  }

  private setNoiseTerms(row: number): void {
    const { variance, noise } = this;
    const signal = this.signal[row];
    const mean = this.mean[row];
    const centre = noise === 'shifted-normal' ? Math.sqrt(mean * mean + variance) : mean;
    const error = (signal - centre) / variance;
    const halfSquare = (error * (signal - centre)) / 2;
    if (noise === 'rician') {
      const gain = signal / variance;
      const z = mean * gain;
      const { shortfall, slope } = besselTerms(z, this.bessel);
      this.meanScore[row] = error - shortfall * gain;
      this.varianceScore[row] = halfSquare + z * shortfall - 1;
      this.meanInformation[row] = 1 / variance - gain * gain * slope;
      this.crossInformation[row] = this.meanScore[row] + gain * z * slope;
      this.varianceInformation += halfSquare + z * shortfall - z * z * slope;
      return;
    }
    // The normal model is the shifted one with a centre that does not move with the variance.
    const isShifted = noise === 'shifted-normal';
    const share = isShifted ? mean / centre : 1;
    const drift = isShifted ? variance / (2 * centre) : 0;
    const bend = isShifted ? error / centre : 0;
    const stiffness = 1 / variance + bend;
    this.meanScore[row] = error * share;
    this.varianceScore[row] = halfSquare + error * drift - 0.5;
    this.meanInformation[row] = stiffness * share * share - bend;
    this.crossInformation[row] = share * (error + drift * stiffness);
    this.varianceInformation += halfSquare + error * drift + drift * drift * stiffness;
  }
}
