import { Threads } from '../cpu/threads.js';
import type { Device, DeviceName } from '../device.js';
import type { Resampler, ShuffledModel } from '../linear-model.js';
import type { Reduction } from '../reductions.js';
import type { TensorBackend } from './backend.js';
import { TensorResampler } from './tensor-resampler.js';

/** The `webgpu` and `cuda` devices: one set of kernels, on either back end. */
export class TensorDevice implements Device {
  readonly name: DeviceName;
  readonly description: string;
  private readonly threads: Threads;

  constructor(
    readonly backend: TensorBackend,
    threadCount: number,
  ) {
    this.name = backend.name;
    this.description = backend.description;
    this.threads = new Threads(threadCount);
  }

  resampler(model: ShuffledModel, reductions: readonly Reduction[]): Promise<Resampler> {
    return Promise.resolve(new TensorResampler(this.backend, this.threads, model, reductions));
  }

  async close(): Promise<void> {
    this.backend.close();
    await this.threads.close();
  }
}
