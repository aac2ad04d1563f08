import type * as core from '@tensorflow/tfjs-core';
import type { DeviceName } from '../device.js';

export type Tensor = core.Tensor;
/** TensorFlow.js, passed to each kernel: it is loaded late, and from one of two packages. */
export type TensorOps = typeof core;

/** A TensorFlow.js back end that is ready for work. */
export interface TensorBackend {
  name: DeviceName;
  description: string;
  tf: TensorOps;
  /** The device's limit on one tensor, in bytes. */
  largestBuffer: number;
  /** A GPU emulated on the CPU: good for tests, and very slow. */
  isSoftware: boolean;
  /** Throws if the device has failed without telling. Call it after reading results back. */
  checkHealth(): void;
  close(): void;
}

/** Several tensors live at once, so each stays well below what a large card would allow. */
export function mostElements({ largestBuffer }: TensorBackend): number {
  return Math.min(largestBuffer, 2 ** 27) / 4;
}
