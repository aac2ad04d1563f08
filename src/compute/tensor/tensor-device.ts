import { CpuMatrix } from '../cpu/cpu-matrix.js';
import { ThreadedDevice } from '../cpu/threaded-device.js';
import type { DataMatrix, MatrixSource } from '../data-matrix.js';
import type { Device, DeviceName } from '../device.js';
import type { Resampler, ShuffledModel } from '../linear-model.js';
import type { MultiplierModel, Multipliers, MultiplierStatistics } from '../multiplier-model.js';
import type { Reduction } from '../reductions.js';
import type { MisfitModel, MisfitResampler } from '../signal/misfit.js';
import type { SignalFitter, SignalModel } from '../signal/signal-model.js';
import type { TensorBackend } from './backend.js';
import { multiplyTensors } from './multipliers.js';
import { TensorMisfitResampler } from './signal/misfit-resampler.js';
import { TensorSignalFitter } from './signal/signal-fitter.js';
import { TensorMatrix } from './tensor-matrix.js';
import { TensorResampler } from './tensor-resampler.js';

/** The `webgpu` and `cuda` devices: one set of kernels, on either back end. */
export class TensorDevice extends ThreadedDevice implements Device {
  readonly name: DeviceName;
  readonly description: string;
  readonly isSoftware: boolean;

  constructor(
    readonly backend: TensorBackend,
    threadCount: number,
  ) {
    super(threadCount);
    this.name = backend.name;
    this.description = backend.description;
    this.isSoftware = backend.isSoftware;
  }

  resampler(model: ShuffledModel, reductions: readonly Reduction[]): Promise<Resampler> {
    return Promise.resolve(new TensorResampler(this.backend, this.threads, model, reductions));
  }

  multiplierStatistics(
    model: MultiplierModel,
    multipliers: Multipliers,
  ): Promise<MultiplierStatistics> {
    return multiplyTensors(this.backend, model, multipliers);
  }

  dataMatrix(source: MatrixSource): DataMatrix {
    return source.needsDoubles
      ? new CpuMatrix(this.threads, source)
      : new TensorMatrix(this.backend, source);
  }

  signalFitter(model: SignalModel): SignalFitter {
    return new TensorSignalFitter(this.backend, this.threads, model);
  }

  misfitResampler(model: MisfitModel): MisfitResampler {
    return new TensorMisfitResampler(this.backend, model);
  }

  override async close(): Promise<void> {
    this.backend.close();
    await super.close();
  }
}
