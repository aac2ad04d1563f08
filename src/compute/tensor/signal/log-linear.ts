import type { LogLinearModel } from '../../signal/signal-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { indicator, solveSystems } from '../solve.js';
import { boundedExp, type Designs } from './designs.js';
import { LEAST_PIVOT_SHARE } from './steps.js';

/** `signal` is scaled and floored. Gives [voxel, the parameters, the residual sum of squares, 1 if solved]. */
export function fitLogLinear(
  tf: TensorOps,
  designs: Designs,
  model: LogLinearModel,
  signal: Tensor,
  present: Tensor,
): Tensor {
  return tf.tidy(() => {
    const logs = tf.log(signal);
    let coefficients: Tensor = tf.zeros([signal.shape[0], designs.parameters]);
    let solved: Tensor = tf.ones([signal.shape[0], 1]);
    let fitted = model.startsWeighted ? signal : present;
    for (let pass = 0; pass <= model.reweightings; pass++) {
      const weights = tf.mul(tf.square(fitted), present);
      const matrices = designs.weighProducts([weights]);
      const least = tf.mul(tf.sum(weights, 1, true), LEAST_PIVOT_SHARE);
      // Solving for a correction, twice in the first pass, wins back what float32 loses.
      for (let round = 0; round < (pass === 0 ? 2 : 1); round++) {
        [coefficients, solved] = tf.tidy(() => {
          const residuals = tf.sub(logs, designs.predict(coefficients)[0]);
          const { solution, isSolved } = solveSystems(
            tf,
            matrices,
            designs.project([tf.mul(weights, residuals)]),
            least,
          );
          return [tf.add(coefficients, solution), tf.mul(solved, indicator(tf, isSolved))];
        });
      }
      fitted = tf.tidy(() => boundedExp(tf, designs.predict(coefficients)[0]));
    }
    return tf.concat(
      [coefficients, tf.sum(tf.mul(tf.square(tf.sub(signal, fitted)), present), 1, true), solved],
      1,
    );
  });
}
