import { availableParallelism } from 'node:os';
import { CpuDevice } from './cpu/cpu-device.js';
import type { Device, DeviceName } from './device.js';
import { tryDevice } from './trial.js';
import type { Trial } from './trial.js';
import type { TensorDevice } from './tensor/tensor-device.js';

export interface DeviceRequest {
  /** By default `auto`: a GPU only where a short trial shows it to be faster. */
  device?: DeviceName | 'auto';
  /** By default one for each core. */
  threads?: number;
}

/** Below this many operations a thread (some 10 s), starting a GPU and trying it cannot pay. */
const WORTH_A_TRIAL = 4e11;

function deservesTrial(
  { device = 'auto', threads = availableParallelism() }: DeviceRequest,
  operations: number,
): boolean {
  return device === 'auto' && operations > WORTH_A_TRIAL * threads;
}

function isSoftware(device: Device): boolean {
  return 'backend' in device && (device as TensorDevice).backend.isSoftware;
}

export function measureDevice(device: Device): Promise<Trial> {
  return tryDevice(device, isSoftware(device) ? 128 : 32768);
}

async function fastestDevice(threads: number, open: typeof openNamedDevice): Promise<DeviceName> {
  const speeds = new Map<DeviceName, number>();
  for (const name of ['cuda', 'webgpu', 'cpu'] as const) {
    if (name === 'cpu' && speeds.size === 0) return name;
    let device: Device | undefined;
    try {
      device = await open(name, threads);
      const trial = isSoftware(device) ? undefined : await measureDevice(device);
      if (trial?.passed) speeds.set(name, trial.gflops);
    } catch (error) {
      // A GPU that is absent or fails is simply not chosen.
      if (name === 'cpu') throw error;
    } finally {
      await device?.close();
    }
  }
  return [...speeds].sort(([, first], [, second]) => second - first)[0][0];
}

async function openNamedDevice(name: DeviceName, threads: number): Promise<Device> {
  if (name === 'cpu') return new CpuDevice(threads);
  const backend = await (name === 'cuda'
    ? (await import('./tensor/cuda-backend.js')).openCuda()
    : (await import('./tensor/webgpu-backend.js')).openWebGpu());
  return new (await import('./tensor/tensor-device.js')).TensorDevice(backend, threads);
}

/**
 * @param operations A rough count of the arithmetic that a GPU could take over.
 * @param open Stands in for the hardware in tests.
 */
export async function openDevice(
  request: DeviceRequest,
  operations = 0,
  open = openNamedDevice,
): Promise<Device> {
  const { device = 'auto', threads = availableParallelism() } = request;
  if (device !== 'auto') return open(device, threads);
  return open(
    deservesTrial(request, operations) ? await fastestDevice(threads, open) : 'cpu',
    threads,
  );
}

/** Opens a device when work first needs it, and keeps it until `close`. */
export class LazyDevice {
  private opening?: Promise<Device>;
  private mayStillUpgrade = false;
  private spare?: Device;

  constructor(private readonly request: DeviceRequest) {}

  readonly get = async (operations: number): Promise<Device> => {
    // The CPU that was chosen for a short job does not bind a long one.
    const isLong = deservesTrial(this.request, operations);
    if (isLong && this.mayStillUpgrade) await this.close();
    if (!this.opening) this.mayStillUpgrade = !isLong;
    return (this.opening ??= openDevice(this.request, operations));
  };

  /** Whatever was asked for. */
  readonly cpu = async (): Promise<Device> => {
    const device = await this.get(0);
    return device.name === 'cpu'
      ? device
      : (this.spare ??= await openDevice({ ...this.request, device: 'cpu' }));
  };

  readonly close = async (): Promise<void> => {
    await this.spare?.close();
    this.spare = undefined;
    const device = await this.opening?.catch(() => undefined);
    this.opening = undefined;
    await device?.close();
  };
}
