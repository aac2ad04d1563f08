// Three of TensorFlow.js's WebGPU kernels fail once an input passes one of the adapter's limits.
// These replace them. The others spread over the three axes of a dispatch, and bind few buffers.
import * as tf from '@tensorflow/tfjs-core';
import type { Limits } from '../memory-plan.js';
import type { PooledBackend } from './pooled-backend.js';
import type { ShaderRunner } from './shader-runner.js';

type Arguments = Parameters<tf.KernelFunc>[0];

function original(kernelName: string, given: Arguments): tf.TensorInfo {
  return tf.getKernel(kernelName, 'webgpu').kernelFunc(given) as tf.TensorInfo;
}

/** The original binds all its terms at once. */
function addInPairs({ inputs, backend }: Arguments): tf.TensorInfo {
  const [first, ...rest] = inputs as unknown as tf.TensorInfo[];
  let sum = original(tf.Identity, { inputs: { x: first }, backend });
  for (const term of rest) {
    const before = sum;
    sum = original(tf.Add, { inputs: { a: before, b: term }, backend });
    (backend as tf.KernelBackend).disposeData(before.dataId);
  }
  return sum;
}

/** The original puts a matrix's rows and columns on two axes, but not those of a stack of matrices. */
function transpose(given: Arguments, { workgroups }: Limits): tf.TensorInfo {
  const x = given.inputs.x!;
  if (x.shape.length !== 2 || Math.max(...x.shape) <= workgroups)
    return original(tf.Transpose, given);
  const { perm } = given.attrs as unknown as tf.TransposeAttrs;
  const stack = original(tf.Transpose, {
    inputs: { x: { ...x, shape: [1, ...x.shape] } },
    attrs: { perm: [0, ...perm.map((axis) => axis + 1)] },
    backend: given.backend,
  });
  return { ...stack, shape: stack.shape.slice(1) };
}

/** A tensor whose buffer really holds floats. The caller disposes of it. */
function asFloats(x: tf.TensorInfo, backend: PooledBackend): tf.TensorInfo {
  if (!backend.isRelabelled(x)) return original(tf.Identity, { inputs: { x }, backend });
  return original(tf.Maximum, { inputs: { a: x, b: x }, backend });
}

/** The original puts the batch, the rows and the columns each on an axis, and adds long sums in no fixed order. */
function multiply(given: Arguments, runner: ShaderRunner): tf.TensorInfo {
  const inputs = [given.inputs.a!, given.inputs.b!];
  const [left, right] = inputs.map(({ shape }) => shape.slice(-2));
  const batchShapes = inputs.map(({ shape }) => shape.slice(0, -2));
  const batches = batchShapes.map((shape) => tf.util.sizeFromShape(shape));
  const { transposeA, transposeB } = given.attrs as unknown as tf.BatchMatMulAttrs;
  const [rows, inner] = transposeA ? left.toReversed() : left;
  const columns = right[transposeB ? 0 : 1];
  const batchShape = tf.broadcast_util.assertAndGetBroadcastShape(batchShapes[0], batchShapes[1]);
  const invocations = Math.max(...batches) * Math.ceil(rows / 4) * Math.ceil(columns / 4);
  const backend = given.backend as PooledBackend;
  const floats = inputs.map((input) => asFloats(input, backend));
  const [products] = runner.dispatch(
    {
      files: ['product'],
      constants: { TRANSPOSES_LEFT: transposeA, TRANSPOSES_RIGHT: transposeB },
    },
    {
      inputs: floats,
      outputs: [[...batchShape, rows, columns]],
      invocations,
      counts: [invocations, rows, inner, columns, ...batches],
    },
  );
  for (const { dataId } of floats) backend.disposeData(dataId);
  return products;
}

/** Gives the back end of this name its kernels. The caller's own "webgpu" back end keeps the originals. */
export function registerKernels(backendName: string, limits: Limits, runner: ShaderRunner): void {
  const replacements: Record<string, tf.KernelFunc> = {
    [tf.AddN]: addInPairs,
    [tf.Transpose]: (given) => transpose(given, limits),
    [tf.BatchMatMul]: (given) => multiply(given, runner),
  };
  for (const { kernelName } of tf.getKernelsForBackend(backendName))
    tf.unregisterKernel(kernelName, backendName);
  for (const { kernelName, kernelFunc } of tf.getKernelsForBackend('webgpu'))
    tf.registerKernel({
      kernelName,
      backendName,
      kernelFunc: replacements[kernelName] ?? kernelFunc,
    });
}
