import type { Tensor, TensorOps } from './backend.js';

/**
 * Solves [voxel, size, size] systems for [voxel, size] or [voxel, size, any] by Gauss-Jordan elimination. `isSolved`,
 * [voxel, 1], is false where a pivot is not above `least`; the solution there is 0.
 */
export function solveSystems(
  tf: TensorOps,
  matrices: Tensor,
  vectors: Tensor,
  least: Tensor | number,
): { solution: Tensor; isSolved: Tensor } {
  return tf.tidy(() => {
    const [voxels, size] = vectors.shape as [number, number];
    let system = tf.concat([matrices, tf.reshape(vectors, [voxels, size, -1])], 2);
    let isSolved = tf.greater(tf.ones([voxels, 1]), 0);
    for (let index = 0; index < size; index++) {
      const before = system;
      [system, isSolved] = tf.tidy(() => {
        const pivot = tf.reshape(tf.slice(system, [0, index, index], [-1, 1, 1]), [voxels, 1]);
        const isSound = tf.logicalAnd(isSolved, tf.greater(pivot, least));
        const inverse = tf.where(isSound, tf.div(1, tf.maximum(pivot, 1e-30)), 0);
        const row = tf.mul(
          tf.slice(system, [0, index, 0], [-1, 1, -1]),
          tf.reshape(inverse, [voxels, 1, 1]),
        );
        const unit = tf.tensor(
          Float32Array.from({ length: size }, (_, at) => Number(at === index)),
          [size, 1],
        );
        const others = tf.mul(
          tf.sub(system, tf.mul(tf.slice(system, [0, 0, index], [-1, -1, 1]), row)),
          tf.sub(1, unit),
        );
        return [tf.add(others, tf.mul(unit, row)), isSound];
      });
      tf.dispose(before);
    }
    const solution = tf.reshape(tf.slice(system, [0, 0, size]), [voxels, -1]);
    return { solution: tf.reshape(tf.where(isSolved, solution, 0), vectors.shape), isSolved };
  });
}

export function indicator(tf: TensorOps, condition: Tensor): Tensor {
  return tf.cast(condition, 'float32');
}
