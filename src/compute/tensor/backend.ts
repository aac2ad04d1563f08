import { setImmediate } from 'node:timers/promises';
import type * as core from '@tensorflow/tfjs-core';
import { errorMessage, InputError } from '../../common/errors.js';
import { formatSize } from '../../common/memory.js';
import { DeviceFailure, firstLine, USE_CPU } from '../device-failure.js';
import type { DeviceName } from '../device.js';
import type { Limits } from './memory-plan.js';
import type { Shaders } from './shader.js';

export type Tensor = core.Tensor;
/** TensorFlow.js, passed to each kernel: it is loaded late, and from one of two packages. */
export type TensorOps = typeof core;

/** A TensorFlow.js back end that is ready for work. Its errors all come out as `DeviceFailure`. */
export abstract class TensorBackend {
  abstract readonly name: DeviceName;
  abstract readonly description: string;
  abstract readonly isSoftware: boolean;
  /** Absent where the device has only TensorFlow's operations. */
  readonly shaders?: Shaders;
  /** What all jobs keep on the device between batches. */
  residentBytes = 0;

  /** @param registeredAs Its name in TensorFlow.js. */
  constructor(
    readonly tf: TensorOps,
    private readonly registeredAs: string,
    readonly limits: Limits,
  ) {}

  /** Queues operations, and frees every tensor that they make but do not return. */
  compute<Result extends core.TensorContainer>(work: () => Result): Result {
    try {
      // A process has one engine, which another device may have used last. The switch is immediate.
      if (this.tf.getBackend() !== this.registeredAs) void this.tf.setBackend(this.registeredAs);
      return this.tf.tidy(work);
    } catch (error) {
      throw this.failureFrom(error);
    }
  }

  /** Waits for results, reads them back, and frees them. */
  async take(...tensors: Tensor[]): Promise<Float32Array[]> {
    try {
      const reads = await Promise.allSettled(tensors.map((tensor) => tensor.data<'float32'>()));
      await this.checkHealth();
      // CUDA's reads never wait, which would shut out Ctrl-C and the progress bar.
      await setImmediate();
      return reads.map((read) => {
        if (read.status === 'rejected') throw read.reason;
        return read.value;
      });
    } catch (error) {
      throw this.failureFrom(error);
    } finally {
      this.tf.dispose(tensors);
    }
  }

  /** A tensor that the caller must dispose of. */
  upload(values: Float32Array | Int32Array, shape: number[]): Tensor {
    return this.compute(() => this.tf.tensor(values, shape));
  }

  /** Gives back to the driver what no tensor holds. */
  trim(): void {}

  close(): void {}

  /** Throws if the device has failed without telling. */
  protected checkHealth(): Promise<void> {
    return Promise.resolve();
  }

  private failureFrom(error: unknown): InputError {
    if (error instanceof InputError) return error;
    const message = errorMessage(error);
    const failure = new DeviceFailure(this.name, firstLine(message), this.remedyFor(message));
    return Object.assign(failure, { cause: error });
  }

  private remedyFor(message: string): string {
    if (/out.of.(\w+.)?memory|\bOOM\b|failed to allocate/i.test(message))
      return `Set the environment variable VOXTRACT_GPU_MEMORY below its present ${formatSize(this.limits.memoryBytes)}, or use --device cpu.`;
    return /\blost\b/i.test(message)
      ? 'Run the same command again to go on from the last checkpoint. If it is lost again, lower VOXTRACT_GPU_MEMORY, which makes its steps shorter, or use --device cpu.'
      : USE_CPU;
  }
}
