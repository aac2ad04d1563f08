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
): { solution: Tensor; isSolved: Tensor; pivots: Tensor } {
  return tf.tidy(() => {
    const [voxels, size] = vectors.shape as [number, number];
    let system = tf.concat([matrices, tf.reshape(vectors, [voxels, size, -1])], 2);
    const pivots: Tensor[] = [];
    for (let index = 0; index < size; index++) {
      const before = system;
      [system, pivots[index]] = tf.tidy(() => {
        const column = tf.slice(system, [0, 0, index], [-1, -1, 1]);
        const pivot = tf.slice(column, [0, index, 0], [-1, 1, 1]);
        const others = Float32Array.from({ length: size }, (_, at) => Number(at !== index));
        // A failed system may overflow from here on, but its first bad pivot is already kept.
        const factors = tf.div(tf.mul(column, tf.tensor(others, [size, 1])), pivot);
        return [
          tf.sub(system, tf.mul(factors, tf.slice(system, [0, index, 0], [-1, 1, -1]))),
          pivot,
        ];
      });
      tf.dispose(before);
    }
    const diagonal = tf.concat(pivots, 1);
    const isSound = indicator(tf, tf.greater(tf.reshape(diagonal, [voxels, size]), least));
    const isSolved = tf.greater(tf.min(isSound, 1, true), 0);
    const solution = tf.reshape(tf.div(tf.slice(system, [0, 0, size]), diagonal), [voxels, -1]);
    return {
      solution: tf.reshape(tf.where(isSolved, solution, 0), vectors.shape),
      isSolved,
      pivots: tf.reshape(diagonal, [voxels, size]),
    };
  });
}

export function indicator(tf: TensorOps, condition: Tensor): Tensor {
  return tf.cast(condition, 'float32');
}
