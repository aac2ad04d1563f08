import { range } from '../../math/vectors.js';
import {
  addStatistics,
  LEAST_REFIT_PIVOT,
  type MultiplierModel,
  type Multipliers,
  type MultiplierStatistics,
  noStatistics,
} from '../multiplier-model.js';
import { mostElements, type Tensor, type TensorBackend, type TensorOps } from './backend.js';
import { indicator } from './solve.js';

/** From [draw, location, row, response] products to [draw, location, 1] statistics. */
function statistics(
  tf: TensorOps,
  products: Tensor,
  { responses, tested, fitted }: MultiplierModel,
): Tensor {
  const byResponse = tf.unstack(products, 3);
  const effects = byResponse.map((own) => tf.slice(own, [0, 0, 0], [-1, -1, tested]));
  const taken = fitted > 0 ? byResponse.map((own) => tf.slice(own, [0, 0, tested])) : undefined;
  const matrix = range(responses).map((row) =>
    range(row + 1).map((column): Tensor =>
      tf.sub(
        Number(row === column),
        taken ? tf.sum(tf.mul(taken[row], taken[column]), 2, true) : 0,
      ),
    ),
  );
  return tf.addN(
    range(responses).map((own) => {
      const pivot = tf.maximum(matrix[own][own], LEAST_REFIT_PIVOT);
      for (let row = own + 1; row < responses; row++) {
        const factor = tf.div(matrix[row][own], pivot);
        for (let column = own + 1; column <= row; column++)
          matrix[row][column] = tf.sub(matrix[row][column], tf.mul(factor, matrix[column][own]));
        effects[row] = tf.sub(effects[row], tf.mul(factor, effects[own]));
      }
      return tf.div(tf.sum(tf.square(effects[own]), 2, true), pivot);
    }),
  );
}

export async function multiplyTensors(
  backend: TensorBackend,
  model: MultiplierModel,
  multipliers: Multipliers,
): Promise<MultiplierStatistics> {
  const { tf } = backend;
  const { size, responses, tested, fitted } = model;
  const { draws, units } = multipliers;
  const columns = (tested + fitted) * responses;
  const batchSize = Math.max(
    1,
    Math.floor(mostElements(backend) / columns / Math.max(draws, units)),
  );
  const total = noStatistics(model, multipliers);
  const drawn = tf.tensor(multipliers.values, [draws, units]);
  try {
    for (let start = 0; start < size; start += batchSize) {
      const count = Math.min(batchSize, size - start);
      const loadings = new Float32Array(count * columns * units);
      for (const offset of range(count))
        loadings.set(model.loadings(start + offset), offset * columns * units);
      const results = tf.tidy(() => {
        const [weights, bars] = [model.weights, model.bars].map((values) =>
          tf.tensor(Float32Array.from(values.subarray(start, start + count))),
        );
        const products = tf.matMul(
          drawn,
          tf.tensor(loadings, [count * columns, units]),
          false,
          true,
        );
        const values = tf.reshape(
          statistics(tf, tf.reshape(products, [draws, count, -1, responses]), model),
          [draws, count],
        );
        return [
          tf.sum(tf.mul(values, weights), 1),
          tf.max(values, 1),
          tf.sum(indicator(tf, tf.greaterEqual(values, bars)), 0),
        ];
      });
      const read = Promise.all(results.map((tensor) => tensor.data<'float32'>()));
      addStatistics(total, start, await read.finally(() => tf.dispose(results)));
      backend.checkHealth();
    }
    return total;
  } finally {
    drawn.dispose();
  }
}
