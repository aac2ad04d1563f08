import { InputError, errorMessage } from '../../common/errors.js';
import type { TensorBackend } from './backend.js';

function unavailable(cause: string): InputError {
  return new InputError(
    `The webgpu device is unavailable: ${cause}, or use --device cpu.`,
    'device',
  );
}

/** TensorFlow.js insists on `navigator.gpu`. The caller's program should not see it change. */
function withNavigator<Result>(gpu: GPU, work: () => Result): Result {
  const before = Object.getOwnPropertyDescriptor(globalThis, 'navigator');
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  try {
    return work();
  } finally {
    if (before) Object.defineProperty(globalThis, 'navigator', before);
    else Reflect.deleteProperty(globalThis, 'navigator');
  }
}

/** Never released: Dawn crashes if this is collected before the objects that were made from it. */
let instance: GPU | undefined;

async function startWebGpu(): Promise<TensorBackend> {
  const notInstalled = (error: unknown): never => {
    const [reason] = errorMessage(error).split('\n');
    throw unavailable(
      `its packages did not load (${reason}). Install voxtract with its optional dependencies`,
    );
  };
  const dawn = await import('webgpu').catch(notInstalled);
  Object.assign(globalThis, dawn.globals);
  const gpu = (instance ??= dawn.create([]));
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter)
    throw unavailable('no adapter was found. Install a Vulkan, Metal or Direct3D 12 driver');

  const tf = await import('@tensorflow/tfjs-core').catch(notInstalled);
  const { WebGPUBackend } = await import('@tensorflow/tfjs-backend-webgpu').catch(notInstalled);
  const { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupStorageSize } =
    adapter.limits;
  const device = await adapter.requestDevice({
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupStorageSize },
  });
  // A failed shader or allocation throws nothing: its results would just be zeros.
  let failure: string | undefined;
  device.addEventListener('uncapturederror', ({ error }) => (failure ??= error.message));
  void device.lost.then(({ message }) => (failure ??= message));

  const { info } = adapter;
  const backend = withNavigator(gpu, () => new WebGPUBackend(device, info));
  tf.env().set('WEBGPU_CPU_FORWARD', false);
  tf.registerBackend('webgpu', () => backend);
  await tf.setBackend('webgpu');
  const label = [info.vendor, info.architecture, info.device].filter(Boolean).join(' ');
  return {
    name: 'webgpu',
    description: `WebGPU on ${label}`,
    tf,
    largestBuffer: Math.min(maxBufferSize, maxStorageBufferBindingSize),
    isSoftware: info.isFallbackAdapter || /swiftshader|llvmpipe|basic render/i.test(label),
    checkHealth: () => {
      if (failure !== undefined)
        throw new InputError(
          `The GPU was lost, or reported an error: ${failure.trim().split('\n')[0]} Run again to go on from the last checkpoint, or use "device: cpu".`,
          'device',
        );
    },
    close: () => {
      tf.removeBackend('webgpu');
      device.destroy();
    },
  };
}

// TensorFlow.js has one engine a process, so devices that are open at once share a back end.
let shared: Promise<TensorBackend> | undefined;
let users = 0;

export async function openWebGpu(): Promise<TensorBackend> {
  const backend = await (shared ??= startWebGpu()).catch((error: unknown) => {
    shared = undefined;
    throw error;
  });
  users++;
  const close = (): void => {
    if (--users > 0) return;
    shared = undefined;
    backend.close();
  };
  return { ...backend, close };
}
