import { counted } from '../../common/wording.js';
import type { DataMatrix, MatrixSource } from '../data-matrix.js';
import type { Device } from '../device.js';
import type { Resampler, ShuffledModel } from '../linear-model.js';
import type { MultiplierModel, Multipliers, MultiplierStatistics } from '../multiplier-model.js';
import type { Reduction } from '../reductions.js';
import type { MisfitModel, MisfitResampler } from '../signal/misfit.js';
import type { SignalFitter, SignalModel } from '../signal/signal-model.js';
import { CpuMatrix } from './cpu-matrix.js';
import { CpuResampler } from './cpu-resampler.js';
import { multiplyOnThreads } from './multipliers.js';
import { CpuMisfitResampler } from './signal/misfit-resampler.js';
import { CpuSignalFitter } from './signal/signal-fitter.js';
import { ThreadedDevice } from './threaded-device.js';

export class CpuDevice extends ThreadedDevice implements Device {
  readonly name = 'cpu';
  readonly description: string;

  constructor(threadCount: number) {
    super(threadCount);
    this.description = `WebAssembly SIMD, ${counted(threadCount, 'thread')}`;
  }

  resampler(model: ShuffledModel, reductions: readonly Reduction[]): Promise<Resampler> {
    return Promise.resolve(new CpuResampler(this.threads, model, reductions));
  }

  multiplierStatistics(
    model: MultiplierModel,
    multipliers: Multipliers,
  ): Promise<MultiplierStatistics> {
    return multiplyOnThreads(this.threads, model, multipliers);
  }

  dataMatrix(source: MatrixSource): DataMatrix {
    return new CpuMatrix(this.threads, source);
  }

  signalFitter(model: SignalModel): SignalFitter {
    return new CpuSignalFitter(this.threads, model);
  }

  misfitResampler(model: MisfitModel): MisfitResampler {
    return new CpuMisfitResampler(this.threads, model);
  }

  warmUp(): void {
    this.threads.startWorkers(1);
  }
}
