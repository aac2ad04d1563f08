import { availableParallelism } from 'node:os';
import type { Warn } from '../common/errors.js';
import { noteGpu } from '../common/stopping.js';
import { AutoDevice } from './auto/auto-device.js';
import { Gpus } from './auto/gpus.js';
import { CpuDevice } from './cpu/cpu-device.js';
import type { Device, DeviceName } from './device.js';
import { requireSelfTest } from './self-test.js';
import { allowedMemory } from './tensor/memory-plan.js';

export interface DeviceRequest {
  /** By default `auto`: a GPU only where a sample of the job shows it to be right and faster. */
  device?: DeviceName | 'auto';
  /** By default one for each core. */
  threads?: number;
}

/** Below this many operations a thread (some 10 s), starting a GPU and trying it cannot pay. */
const WORTH_A_TRIAL = 4e11;

/** Without the self-test. */
export async function startDevice(
  name: DeviceName,
  threads = availableParallelism(),
): Promise<Device> {
  if (name === 'cpu') return new CpuDevice(threads);
  noteGpu();
  const backend = await (name === 'cuda'
    ? (await import('./tensor/cuda-backend.js')).openCuda()
    : (await import('./tensor/webgpu/open-webgpu.js')).openWebGpu());
  return new (await import('./tensor/tensor-device.js')).TensorDevice(backend, threads);
}

/**
 * The device that was named, or else the CPU. A GPU must pass the self-test.
 * @param start Stands in for the hardware in tests.
 */
export async function openDevice(
  { device: name = 'auto', threads }: DeviceRequest,
  start = startDevice,
): Promise<Device> {
  if (name === 'auto' || name === 'cpu') return start('cpu', threads);
  const device = await start(name, threads);
  try {
    await requireSelfTest(device);
    return device;
  } catch (error) {
    await device.close();
    throw error;
  }
}

/** Opens devices when work first needs them, and keeps them until `close`. */
export class LazyDevice {
  private opening?: Promise<Device>;
  private readonly gpus: Gpus;

  constructor(
    private readonly request: DeviceRequest,
    private readonly start = startDevice,
  ) {
    // A mistyped setting is refused now, and not once the data have been read.
    if (request.device !== 'cpu') allowedMemory();
    this.gpus = new Gpus((name) => start(name, request.threads));
  }

  /**
   * Gives what a model's context needs: the device for so many operations, by a rough count.
   * @param warn Hears of a GPU that `auto` had to give up.
   */
  lender(warn: Warn): (operations: number) => Promise<Device> {
    const { device = 'auto', threads = availableParallelism() } = this.request;
    return async (operations) => {
      const opened = await (this.opening ??= openDevice(this.request, this.start));
      const isLong = device === 'auto' && operations > WORTH_A_TRIAL * threads;
      return isLong ? new AutoDevice(opened, this.gpus, warn) : opened;
    };
  }

  readonly close = async (): Promise<void> => {
    await this.gpus.close();
    const device = await this.opening?.catch(() => undefined);
    this.opening = undefined;
    await device?.close();
  };
}
