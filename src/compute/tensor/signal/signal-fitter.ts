import {
  type Column,
  type LikelihoodModel,
  type LogLinearModel,
  type SignalData,
  type SignalFitter,
  type SignalModel,
  STATUS,
} from '../../signal/signal-model.js';
import { sizeOf, termsOf } from '../../signal/tables.js';
import { mostElements, type Tensor, type TensorBackend } from '../backend.js';
import { Designs } from './designs.js';
import { fitLogLinear } from './log-linear.js';
import { BatchedNewton } from './newton.js';
import { Objective } from './objective.js';

/** About how many series of a batch are alive during one evaluation, in units of the largest tensor. */
const WORKING_SET = 16;

interface Survey {
  greatest: number;
  observed: number;
  flaws: number;
}

function survey(signals: readonly Column[], voxel: number): Survey {
  let [greatest, observed, flaws] = [0, 0, signals.length];
  for (const column of signals) {
    if (!Number.isFinite(column[voxel])) continue;
    greatest = Math.max(greatest, column[voxel]);
    observed++;
    flaws -= Number(column[voxel] > 0);
  }
  return { greatest, observed, flaws };
}

/** Fits in float32. Missing values are dealt with, and signals scaled, before they are uploaded. */
export class TensorSignalFitter implements SignalFitter {
  readonly batchSize: number;
  readonly concurrency = 2;
  private readonly designs: Designs;
  private readonly objective?: Objective;

  constructor(
    private readonly backend: TensorBackend,
    private readonly model: SignalModel,
  ) {
    const { measurements, parameters } = sizeOf(model);
    const widest = Math.max(measurements * termsOf(model).length ** 2, (parameters + 2) ** 2);
    this.batchSize = Math.max(1, Math.floor(mostElements(backend) / widest / WORKING_SET));
    this.designs = new Designs(backend.tf, model);
    if (model.kind === 'likelihood')
      this.objective = new Objective(backend.tf, this.designs, model);
  }

  async fit(data: SignalData, results: Float64Array[]): Promise<void> {
    const { model } = this;
    const surveys = Array.from(data.signals[0], (_, voxel) => survey(data.signals, voxel));
    const fits = await (model.kind === 'log-linear'
      ? this.fitLogLinear(model, data, surveys)
      : this.fitLikelihood(model, data, surveys));
    this.backend.checkHealth();
    fits.forEach((fit, voxel) =>
      [...fit, surveys[voxel].flaws].forEach((value, column) => (results[column][voxel] = value)),
    );
  }

  dispose(): void {
    this.designs.dispose();
    this.objective?.dispose();
  }

  /** [voxel, column]. */
  private upload(
    columns: readonly Column[],
    convert: (value: number, voxel: number, column: number) => number,
  ): Tensor {
    const [voxels, width] = [columns[0].length, columns.length];
    const values = new Float32Array(voxels * width);
    columns.forEach((own, column) => {
      for (let voxel = 0; voxel < voxels; voxel++)
        values[voxel * width + column] = convert(own[voxel], voxel, column);
    });
    return this.backend.tf.tensor(values, [voxels, width]);
  }

  private unfitted(scale: number): number[] {
    return [...Array<number>(this.designs.parameters).fill(0), scale, 0, 0, STATUS.unfitted];
  }

  private async fitLogLinear(
    model: LogLinearModel,
    { signals }: SignalData,
    surveys: Survey[],
  ): Promise<number[][]> {
    const { tf } = this.backend;
    const { parameters } = this.designs;
    const fitted = tf.tidy(() => {
      const signal = this.upload(signals, (value, voxel) => {
        const { greatest } = surveys[voxel];
        return greatest > 0 && Number.isFinite(value)
          ? Math.max(value / greatest, Math.min(model.floorShare, model.highestFloor / greatest))
          : 1;
      });
      return fitLogLinear(
        tf,
        this.designs,
        model,
        signal,
        this.upload(signals, (value) => Number(Number.isFinite(value))),
      );
    });
    const values = await fitted.data().finally(() => tf.dispose(fitted));
    return surveys.map(({ greatest, observed }, voxel) => {
      const own = [...values.subarray(voxel * (parameters + 2), (voxel + 1) * (parameters + 2))];
      const [squares, solved] = own.splice(parameters);
      if (!solved || greatest === 0 || observed < parameters) return this.unfitted(greatest);
      return [
        ...own,
        greatest,
        observed > parameters ? greatest * Math.sqrt(squares / (observed - parameters)) : 0,
        0,
        STATUS.converged,
      ];
    });
  }

  private async fitLikelihood(
    model: LikelihoodModel,
    { signals, starts, scale, sigma, weights }: SignalData,
    surveys: Survey[],
  ): Promise<number[][]> {
    const { tf } = this.backend;
    const { parameters } = this.designs;
    const [objective, scales] = [this.objective!, scale!];
    const canFit = surveys.map(
      ({ observed }, voxel) =>
        scales[voxel] > 0 && observed >= parameters && (!sigma || sigma[voxel] > 0),
    );
    const isUsed = (value: number, voxel: number): boolean =>
      canFit[voxel] && Number.isFinite(value);
    const least = model.noise === 'rician' ? 0 : -Infinity;
    const voxels = {
      signal: this.upload(signals, (value, voxel) =>
        isUsed(value, voxel) ? Math.max(value / scales[voxel], least) : 0,
      ),
      weight: this.upload(signals, (value, voxel, column) =>
        isUsed(value, voxel) ? (weights?.[column][voxel] ?? 1) : 0,
      ),
      count: this.upload([scales], (_, voxel) => Math.max(1, surveys[voxel].observed)),
    };
    const fits = await new BatchedNewton(tf, objective, parameters, sigma !== undefined).climb(
      voxels,
      this.upload(starts!, (value) => value),
      sigma &&
        this.upload([sigma], (value, voxel) =>
          canFit[voxel] ? 2 * Math.log(value / scales[voxel]) : 0,
        ),
      model.maxIterations,
    );
    return fits.map((fit, voxel) => {
      if (!canFit[voxel]) return this.unfitted(scales[voxel]);
      const [logVariance, value, status] = fit.subarray(parameters);
      const units =
        2 * objective.completeInformation * surveys[voxel].observed * Math.log(scales[voxel]);
      return [
        ...fit.subarray(0, parameters),
        scales[voxel],
        scales[voxel] * Math.exp(logVariance / 2),
        value - units,
        status,
      ];
    });
  }
}
