import * as tf from '@tensorflow/tfjs-core';
import { type Tensor, TensorBackend } from '../backend.js';
import type { Limits } from '../memory-plan.js';
import { PooledBackend } from './pooled-backend.js';
import { ShaderRunner } from './shader-runner.js';
import { registerKernels } from './unlimited-kernels.js';

const BACKEND = 'voxtract-webgpu';
const ERROR_KINDS = ['validation', 'internal', 'out-of-memory'] as const;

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

/** The device's limits, which TensorFlow.js is then made to read from the result. */
function shareLimits(device: GPUDevice, memoryBytes: number): Limits {
  const actual = device.limits;
  const limits = {
    bufferBytes: Math.min(actual.maxBufferSize, actual.maxStorageBufferBindingSize),
    workgroups: actual.maxComputeWorkgroupsPerDimension,
    storageBuffers: actual.maxStorageBuffersPerShaderStage,
    memoryBytes,
  };
  const view = new Proxy(actual, {
    get: (_, name): unknown => {
      if (name === 'maxComputeWorkgroupsPerDimension') return limits.workgroups;
      if (name === 'maxStorageBuffersPerShaderStage') return limits.storageBuffers;
      return Reflect.get(actual, name);
    },
  });
  Object.defineProperty(device, 'limits', { value: view });
  return limits;
}

export class WebGpuBackend extends TensorBackend {
  readonly name = 'webgpu';
  readonly description: string;
  readonly isSoftware: boolean;
  override readonly shaders: ShaderRunner;
  /** TensorFlow.js has one engine a process, so devices that are open at once share a back end. */
  users = 0;
  private readonly pooled: PooledBackend;
  private failure?: string;
  private checked: Promise<unknown> = Promise.resolve();

  /** @param onEnd Called when the last user has closed it. */
  constructor(
    gpu: GPU,
    info: GPUAdapterInfo,
    readonly device: GPUDevice,
    memoryBytes: number,
    private readonly onEnd: () => void,
  ) {
    super(tf, BACKEND, shareLimits(device, memoryBytes));
    const label = [info.vendor, info.architecture, info.device].filter(Boolean).join(' ');
    this.description = `WebGPU on ${label.replace(/-+$/, '')}`;
    this.isSoftware = info.isFallbackAdapter || /swiftshader|llvmpipe|basic render/i.test(label);
    for (const kind of ERROR_KINDS) device.pushErrorScope(kind);
    void device.lost.then(({ message }) => (this.failure = `the GPU was lost: ${message}`));

    this.pooled = withNavigator(gpu, () => new PooledBackend(device, info, this.limits));
    this.shaders = new ShaderRunner(this.pooled, this.limits);
    tf.env().set('WEBGPU_CPU_FORWARD', false);
    registerKernels(BACKEND, this.limits, this.shaders);
    tf.registerBackend(BACKEND, () => this.pooled);
    tf.findBackend(BACKEND);
  }

  /** At once, so that the host can free its copy. */
  override upload(values: Float32Array | Int32Array, shape: number[]): Tensor {
    return this.compute(() => {
      const tensor = tf.tensor(values, shape);
      this.pooled.uploadToGPU(tensor.dataId);
      this.pooled.flush();
      return tensor;
    });
  }

  override trim(): void {
    this.pooled.flush();
    this.pooled.pool.dispose();
  }

  override close(): void {
    if (--this.users > 0) return;
    this.onEnd();
    tf.removeBackend(BACKEND);
    this.device.destroy();
  }

  /** A failed shader or allocation throws nothing: its results would just be zeros. */
  protected override async checkHealth(): Promise<void> {
    const { device } = this;
    const scopes = Promise.allSettled(ERROR_KINDS.map(() => device.popErrorScope()));
    for (const kind of ERROR_KINDS) device.pushErrorScope(kind);
    // An error that spoils these results may have been caught by an earlier check, still under way.
    this.checked = Promise.all([scopes, this.checked]).then(([outcomes]) => {
      for (const outcome of outcomes) {
        if (outcome.status === 'rejected') this.failure ??= 'the GPU was lost';
        else if (outcome.value instanceof GPUOutOfMemoryError) this.failure ??= 'out of memory';
        else this.failure ??= outcome.value?.message;
      }
    });
    await this.checked;
    if (this.failure !== undefined) throw new Error(this.failure);
  }
}
