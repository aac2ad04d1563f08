import { WebGPUBackend } from '@tensorflow/tfjs-backend-webgpu';
import { type DataId, type TensorInfo, util } from '@tensorflow/tfjs-core';
import type { Limits } from '../memory-plan.js';
import { BufferPool } from './buffer-pool.js';

/** TensorFlow.js's WebGPU back end, with bounded memory, and its buffers open to our shaders. */
export class PooledBackend extends WebGPUBackend {
  readonly pool: BufferPool;

  constructor(device: GPUDevice, info: GPUAdapterInfo, limits: Limits) {
    super(device, info);
    this.pool = new BufferPool(device, limits);
    this.bufferManager = this.pool as unknown as WebGPUBackend['bufferManager'];
  }

  /** Writes through the queue. The original makes a staging buffer as large as the data. */
  override uploadToGPU(dataId: DataId): void {
    const data = this.tensorMap.get(dataId);
    if (data.resource) return;
    const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
    const bytes = 4 * util.sizeFromShape(data.shape);
    const buffer = this.pool.acquireBuffer(bytes, STORAGE | COPY_SRC | COPY_DST);
    data.resource = buffer;
    if (!data.values) return;
    const values = data.values as Float32Array | Int32Array | Uint8Array;
    const words = values instanceof Uint8Array ? Int32Array.from(values) : values;
    this.queue.writeBuffer(buffer, 0, words.buffer, words.byteOffset, bytes);
    Object.assign(data, { values: null });
  }

  /** A cast to float32 only relabels a tensor: its buffer keeps integers, which a shader would misread. */
  isRelabelled({ dataId, dtype }: TensorInfo): boolean {
    return this.tensorMap.get(dataId).dtype !== dtype;
  }

  bufferOf(tensor: TensorInfo): GPUBuffer {
    if (this.isRelabelled(tensor))
      throw new Error('A shader was given integers in place of floats');
    const { dataId } = tensor;
    this.uploadToGPU(dataId);
    return this.tensorMap.get(dataId).resource as GPUBuffer;
  }

  /** Submits the operations that are waiting, and frees the tensors that only they held. */
  flush(): void {
    this.ensureCommandEncoderReady();
    this.endComputePassEncoder();
    this.submitQueue();
  }
}
