import type { Tensor, TensorBackend } from '../backend.js';
import type { State } from './steps.js';

type Name = keyof State;

interface OnHost {
  values: Float32Array;
  shape: number[];
}

/** A block's `State` between its turns. Each tensor is on the device, or parked on the host. */
export class BlockState {
  private readonly onDevice = new Map<Name, Tensor>();
  private readonly onHost = new Map<Name, OnHost>();
  /** Tensors that were uploaded need not be read back in order to be parked again. */
  private readonly sources = new WeakMap<Tensor, OnHost>();

  constructor(private readonly backend: TensorBackend) {}

  /** Call it inside `compute`. */
  get(name: Name): Tensor {
    const parked = this.onHost.get(name);
    if (!parked) return this.onDevice.get(name)!;
    const tensor = this.backend.tf.tensor(parked.values, parked.shape);
    this.sources.set(tensor, parked);
    return tensor;
  }

  all(): Required<State> {
    return {
      start: this.get('start'),
      previous: this.get('previous'),
      current: this.get('current'),
      judged: this.get('judged'),
    };
  }

  /** Keeps these, and frees the rest. */
  replace(tensors: Partial<State>): void {
    const kept = Object.values(tensors);
    for (const tensor of this.onDevice.values()) if (!kept.includes(tensor)) tensor.dispose();
    this.onDevice.clear();
    this.onHost.clear();
    for (const [name, tensor] of Object.entries(tensors)) this.onDevice.set(name as Name, tensor);
  }

  /** Removes one from the device. */
  async take(name: Name): Promise<Float32Array> {
    const tensor = this.onDevice.get(name)!;
    this.onDevice.delete(name);
    const source = this.sources.get(tensor);
    if (!source) return (await this.backend.take(tensor))[0];
    tensor.dispose();
    return source.values;
  }

  give(name: Name, values: Float32Array, shape: number[]): void {
    this.onHost.set(name, { values, shape });
  }

  async park(): Promise<void> {
    for (const [name, { shape }] of this.onDevice) this.give(name, await this.take(name), shape);
  }

  clear(): void {
    this.replace({});
  }
}
