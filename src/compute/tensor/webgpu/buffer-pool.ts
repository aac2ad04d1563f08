import type { Limits } from '../memory-plan.js';

/**
 * Takes the place of TensorFlow.js's buffer manager, which keeps every buffer that it ever made.
 * Idle buffers are reused, and the longest idle are destroyed when memory is needed.
 */
export class BufferPool {
  numBytesUsed = 0;
  numBytesAllocated = 0;
  private readonly idle: GPUBuffer[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly limits: Limits,
  ) {}

  acquireBuffer(size: number, usage: number): GPUBuffer {
    const at = this.idle.findLastIndex((buffer) => buffer.size === size && buffer.usage === usage);
    this.numBytesUsed += size;
    if (at >= 0) return this.idle.splice(at, 1)[0];
    this.numBytesAllocated += size;
    const { memoryBytes } = this.limits;
    this.shrinkTo(Math.min(memoryBytes, this.numBytesUsed + memoryBytes / 4));
    return this.device.createBuffer({ size, usage });
  }

  /** The commands that use it must have been submitted. */
  releaseBuffer(buffer: GPUBuffer): void {
    this.numBytesUsed -= buffer.size;
    this.idle.push(buffer);
  }

  /** Destroys all that are idle. */
  dispose(): void {
    this.shrinkTo(0);
  }

  private shrinkTo(bytes: number): void {
    while (this.numBytesAllocated > bytes && this.idle.length > 0) {
      const buffer = this.idle.shift()!;
      this.numBytesAllocated -= buffer.size;
      buffer.destroy();
    }
  }
}
