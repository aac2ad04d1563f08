// Fused kernels, written in WGSL. Each stands for a chain of operations that a device without shaders runs.
import type { Tensor } from '@tensorflow/tfjs-core';

export interface Shader {
  /** In ./shaders, without the extension. Together they define `run(invocation: u32)`. */
  files: string[];
  /** Declared before them, so that arrays have fixed sizes and short loops unroll. */
  constants: Record<string, number | boolean>;
}

export interface ShaderCall {
  /** Bound in order in group 0: the inputs, then a new float32 tensor of each output's shape. */
  inputs: Tensor[];
  outputs: number[][];
  invocations: number;
  /** The fields of the uniform in group 1: first those of type u32, then those of type f32. */
  counts: number[];
  reals?: number[];
}

export interface Shaders {
  /** Whether a shader with so many buffers, and so many bytes of variables in one scope, can run. */
  allows(buffers: number, privateBytes: number): boolean;
  run(shader: Shader, call: ShaderCall): Tensor[];
}

export const WORKGROUP_SIZE = 64;
