// Counts what is asked of WebGPU, at its own interface, so that it does not matter who asks.

export interface GpuCounts {
  dispatches: number;
  /** The sizes of the buffers that dispatches may write. */
  bytesWritten: number;
  bytesRead: number;
  /** The greatest: along one axis of a dispatch, in one shader, in one buffer, and in all buffers at once. */
  workgroups: number;
  storageBuffers: number;
  bufferBytes: number;
  memoryBytes: number;
}

type Method = (this: object, ...given: never[]) => unknown;

export class GpuWatch {
  counts = this.fresh();
  /** What the buffers that were made under this watch take now. */
  heldBytes = 0;
  private readonly undo: (() => void)[] = [];

  static async start(): Promise<GpuWatch> {
    Object.assign(globalThis, (await import('webgpu')).globals);
    return new GpuWatch();
  }

  private constructor() {
    this.watchBuffers();
    this.watchDispatches();
  }

  /** Gives the counts so far, and starts again. */
  take(): GpuCounts {
    const { counts } = this;
    this.counts = { ...this.fresh(), memoryBytes: this.heldBytes };
    return counts;
  }

  stop(): void {
    for (const restore of this.undo.splice(0)) restore();
  }

  private fresh(): GpuCounts {
    return {
      dispatches: 0,
      bytesWritten: 0,
      bytesRead: 0,
      workgroups: 0,
      storageBuffers: 0,
      bufferBytes: 0,
      memoryBytes: 0,
    };
  }

  private raise(name: keyof GpuCounts, value: number): void {
    this.counts[name] = Math.max(this.counts[name], value);
  }

  private after<Given extends unknown[], Result, Owner>(
    { prototype }: { prototype: Owner },
    name: keyof Owner & string,
    note: (given: Given, result: Result, owner: Owner) => void,
  ): void {
    const methods = prototype as Record<string, Method>;
    const original = methods[name];
    methods[name] = function (...given): unknown {
      const result = original.apply(this, given);
      note(given as unknown as Given, result as Result, this as Owner);
      return result;
    };
    this.undo.push(() => (methods[name] = original));
  }

  private watchBuffers(): void {
    const held = new Map<GPUBuffer, GPUDevice>();
    const forget = (buffer: GPUBuffer): void => {
      if (held.delete(buffer)) this.heldBytes -= buffer.size;
    };
    this.after(GPUDevice, 'createBuffer', (_, buffer: GPUBuffer, device) => {
      held.set(buffer, device);
      this.heldBytes += buffer.size;
      this.raise('bufferBytes', buffer.size);
      this.raise('memoryBytes', this.heldBytes);
    });
    this.after(GPUBuffer, 'destroy', (_, __, buffer) => forget(buffer));
    this.after(GPUDevice, 'destroy', (_, __, device) =>
      held.forEach((owner, buffer) => owner === device && forget(buffer)),
    );
    this.after(GPUBuffer, 'mapAsync', (_, __, buffer) => (this.counts.bytesRead += buffer.size));
  }

  private watchDispatches(): void {
    const writable = new WeakMap<GPUBindGroupLayout, boolean[]>();
    this.after(
      GPUDevice,
      'createBindGroupLayout',
      ([{ entries }]: [GPUBindGroupLayoutDescriptor], layout: GPUBindGroupLayout) =>
        writable.set(
          layout,
          Array.from(entries, ({ buffer }) => buffer?.type === 'storage'),
        ),
    );
    // A bind group serves one dispatch. TensorFlow.js has automatic layouts, with its output first.
    this.after(GPUDevice, 'createBindGroup', ([{ layout, entries }]: [GPUBindGroupDescriptor]) => {
      const buffers = Array.from(entries, ({ resource }) => (resource as GPUBufferBinding).buffer);
      const isWritten = writable.get(layout) ?? [true];
      buffers.forEach(({ size }, at) => (this.counts.bytesWritten += isWritten[at] ? size : 0));
      const storage = buffers.filter(({ usage }) => usage & GPUBufferUsage.STORAGE);
      this.raise('storageBuffers', storage.length);
    });
    this.after(GPUComputePassEncoder, 'dispatchWorkgroups', (shape: number[]) => {
      this.counts.dispatches++;
      this.raise('workgroups', Math.max(...shape));
    });
  }
}
