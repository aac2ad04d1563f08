import { errorCode, errorMessage } from '../../../common/errors.js';
import { firstLine } from '../../device-failure.js';
import type { TensorBackend } from '../backend.js';
import { allowedMemory } from '../memory-plan.js';
import { didNotLoad, unavailable } from '../unavailable.js';
import { mayHaveDriver } from './vulkan-drivers.js';
import type { WebGpuBackend } from './webgpu-backend.js';

/** Never released: Dawn crashes if this is collected before the objects that were made from it. */
let instance: GPU | undefined;
let shared: Promise<WebGpuBackend> | undefined;

function refuseLoading(error: unknown): never {
  if (errorCode(error) === 'ERR_MODULE_NOT_FOUND')
    throw unavailable(
      'webgpu',
      'its optional packages are not installed',
      'Install voxtract again with "npm install --include=optional"',
    );
  const systems = 'Run it on Linux with glibc, macOS or Windows, on x64 or Arm';
  throw didNotLoad('webgpu', 'the webgpu package', error, systems);
}

function noAdapter(): Error {
  const remedy =
    "Install your GPU's Vulkan, Metal or Direct3D 12 driver (one in an unusual place goes in VK_DRIVER_FILES)";
  return unavailable('webgpu', 'no adapter was found', remedy);
}

async function startWebGpu(): Promise<WebGpuBackend> {
  const memoryBytes = allowedMemory();
  const dawn = await import('webgpu').catch(refuseLoading);
  if (!mayHaveDriver()) throw noAdapter();
  Object.assign(globalThis, dawn.globals);
  const gpu = (instance ??= dawn.create([]));
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw noAdapter();

  const { WebGpuBackend } = await import('./webgpu-backend.js').catch(refuseLoading);
  const { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupStorageSize } =
    adapter.limits;
  const requiredLimits = {
    maxBufferSize,
    maxStorageBufferBindingSize,
    maxComputeWorkgroupStorageSize,
  };
  const device = await adapter.requestDevice({ requiredLimits }).catch((error: unknown) => {
    const cause = `its driver would not start (${firstLine(errorMessage(error))})`;
    throw unavailable('webgpu', cause, 'Update the driver');
  });
  return new WebGpuBackend(gpu, adapter.info, device, memoryBytes, () => (shared = undefined));
}

export async function openWebGpu(): Promise<TensorBackend> {
  const backend = await (shared ??= startWebGpu()).catch((error: unknown) => {
    shared = undefined;
    throw error;
  });
  backend.users++;
  return backend;
}
