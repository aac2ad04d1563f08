import type { MisfitModel, MisfitVoxel } from '../../../../../compute/signal/misfit.js';
import { solveCholesky } from '../../../../../math/linear/cholesky.js';
import { dot } from '../../../../../math/vectors.js';
import type { VoxelLikelihood } from '../voxel-likelihood.js';
import { Leverage } from './leverage.js';

/** A residual is enlarged at most tenfold for its leverage. */
const LEAST_FREEDOM = 0.01;

/** Builds one voxel after another for the resampling kernel, and its observed statistics. */
export class MisfitBuilder implements MisfitVoxel {
  readonly amplitudes: Float64Array;
  readonly influence: Float64Array;
  readonly sensitivities: Float64Array;
  readonly order: Int32Array;
  readonly ends: Int32Array;
  readonly observed = new Float64Array(4);
  private readonly leverage: Leverage;
  private readonly residuals: Float64Array[];
  private readonly score: Float64Array;
  private readonly shift: Float64Array;

  constructor(
    private readonly likelihood: VoxelLikelihood,
    private readonly model: MisfitModel,
  ) {
    const { measurements, estimated } = likelihood;
    this.amplitudes = new Float64Array(2 * measurements);
    this.influence = new Float64Array(estimated * measurements);
    this.sensitivities = new Float64Array(2 * measurements * estimated);
    this.order = Int32Array.from({ length: measurements }, (_, row) => row);
    this.ends = new Int32Array(measurements);
    this.leverage = new Leverage(likelihood);
    this.residuals = [new Float64Array(measurements), new Float64Array(measurements)];
    [this.score, this.shift] = [new Float64Array(estimated), new Float64Array(estimated)];
  }

  /** A voxel that cannot be tested is all zeros, so it adds to no maximum; its statistics are NaN. */
  build(voxel: number): this {
    const { likelihood, order, ends } = this;
    const factor =
      likelihood.load(voxel) && this.leverage.update() && likelihood.factorInformation();
    if (factor) {
      const { mean } = likelihood;
      order.sort((first, second) => mean[first] - mean[second] || first - second);
      for (let place = 0; place < order.length; place++)
        ends[place] = Number(mean[order[place]] !== mean[order[place + 1]]);
      this.linearise(factor);
      this.observe();
    }
    if (factor && this.observed.every(Number.isFinite)) return this;
    for (const values of [this.amplitudes, this.influence, this.sensitivities]) values.fill(0);
    this.observed.fill(NaN);
    return this;
  }

  /** Each kind of residual is put in units of its own size, so that no voxel dominates a maximum. */
  private linearise(factor: Float64Array): void {
    const { measurements, estimated, variance, present, signal, mean, jacobian, meanScore, noise } =
      this.likelihood;
    const { amplitudes, influence, sensitivities, score, shift } = this;
    const [first, second] = this.residuals;
    const size = jacobian[0].length;
    const noisePower = (noise === 'normal' ? 1 : 2) * variance;
    const firstUnit = 1 / Math.sqrt(dot(meanScore, meanScore));
    const meanPower =
      mean.reduce((sum, value, row) => sum + present[row] * value * value, 0) /
      dot(present, present);
    const secondUnit = firstUnit / variance / (2 * Math.sqrt(meanPower + variance));
    shift.fill(0);
    for (let row = 0; row < measurements; row++) {
      const enlargement = this.model.studentised
        ? 1 / Math.sqrt(Math.max(1 - this.leverage.values[row], LEAST_FREEDOM))
        : 1;
      first[row] = meanScore[row] * firstUnit;
      second[row] = present[row] * (signal[row] ** 2 - mean[row] ** 2 - noisePower) * secondUnit;
      amplitudes[row] = first[row] * enlargement;
      amplitudes[measurements + row] = second[row] * enlargement;
      const ofFirst = row * estimated;
      const ofSecond = (measurements + row) * estimated;
      for (let at = 0; at < size; at++) {
        score[at] = meanScore[row] * jacobian[row][at];
        sensitivities[ofFirst + at] =
          -this.likelihood.meanInformation[row] * jacobian[row][at] * firstUnit;
        sensitivities[ofSecond + at] = -2 * mean[row] * jacobian[row][at] * secondUnit;
      }
      if (estimated > size) {
        score[size] = this.likelihood.varianceScore[row];
        sensitivities[ofFirst + size] =
          (meanScore[row] - this.likelihood.crossInformation[row]) * firstUnit;
        sensitivities[ofSecond + size] = -present[row] * noisePower * secondUnit;
      }
      solveCholesky(factor, estimated, score);
      for (let at = 0; at < estimated; at++) {
        influence[at * measurements + row] = score[at] * enlargement;
        shift[at] += score[at];
      }
    }
  }

  private observe(): void {
    const { order, ends, shift, sensitivities, observed } = this;
    const { measurements, cramerFactor } = this.model;
    let length = 0;
    this.residuals.forEach((residuals, kind) => {
      // The draws are of a free fit. The shift is 0 unless a constraint held this one.
      for (let row = 0, at = kind * measurements * shift.length; row < measurements; row++) {
        for (let parameter = 0; parameter < shift.length; parameter++)
          residuals[row] += sensitivities[at++] * shift[parameter];
      }
      length ||= dot(residuals, residuals);
      let sum = 0;
      let widest = 0;
      let squares = 0;
      for (let place = 0; place < measurements; place++) {
        sum += residuals[order[place]];
        widest = Math.max(widest, ends[place] * Math.abs(sum));
        let projection = 0;
        for (let row = place; row < measurements; row++)
          projection += cramerFactor[row * measurements + place] * residuals[row];
        squares += projection * projection;
      }
      observed[kind] = widest / Math.sqrt(length);
      observed[2 + kind] = squares / length;
    });
  }
}
