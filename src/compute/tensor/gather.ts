import type { Tensor, TensorOps } from './backend.js';

/**
 * The rows at int32 indices of any shape, in their order. Under CUDA, `tf.gather` would read every
 * index back to the host and check it there, which takes longer than all the arithmetic.
 */
export function gatherRows(tf: TensorOps, values: Tensor, indices: Tensor): Tensor {
  return tf.gatherND(values, tf.reshape(indices, [-1, 1]));
}
