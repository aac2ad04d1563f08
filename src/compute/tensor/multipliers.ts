import { range } from '../../math/vectors.js';
import {
  LEAST_REFIT_PIVOT,
  type MultiplierModel,
  type Multipliers,
  type MultiplierStatistics,
  noStatistics,
} from '../multiplier-model.js';
import type { Tensor, TensorBackend, TensorOps } from './backend.js';
import { fitting, runsOf } from './memory-plan.js';
import type { Shaders } from './shader.js';
import { indicator } from './solve.js';
import { Store } from './store.js';

/** From [draw, location, row, response] products to [draw, location, 1] statistics. */
function statistics(
  tf: TensorOps,
  products: Tensor,
  { responses, tested, fitted }: MultiplierModel,
): Tensor {
  const byResponse = tf.unstack(products, 3);
  const effects = byResponse.map((responseProducts) =>
    tf.slice(responseProducts, [0, 0, 0], [-1, -1, tested]),
  );
  const taken =
    fitted > 0
      ? byResponse.map((responseProducts) => tf.slice(responseProducts, [0, 0, tested]))
      : undefined;
  const matrix = range(responses).map((row) =>
    range(row + 1).map((column): Tensor =>
      tf.sub(
        Number(row === column),
        taken ? tf.sum(tf.mul(taken[row], taken[column]), 2, true) : 0,
      ),
    ),
  );
  return tf.addN(
    range(responses).map((response) => {
      const pivot = tf.maximum(matrix[response][response], LEAST_REFIT_PIVOT);
      for (let row = response + 1; row < responses; row++) {
        const factor = tf.div(matrix[row][response], pivot);
        for (let column = response + 1; column <= row; column++)
          matrix[row][column] = tf.sub(
            matrix[row][column],
            tf.mul(factor, matrix[column][response]),
          );
        effects[row] = tf.sub(effects[row], tf.mul(factor, effects[response]));
      }
      return tf.div(tf.sum(tf.square(effects[response]), 2, true), pivot);
    }),
  );
}

/** From [draw, unit] multipliers and [location × column, unit] loadings to [draw, location] statistics. */
type Step = (drawn: Tensor, loadings: Tensor, locations: number) => Tensor;

function byOperations(tf: TensorOps, model: MultiplierModel): Step {
  const { responses, tested, fitted } = model;
  return (drawn, loadings, locations) => {
    const products = tf.matMul(drawn, loadings, false, true);
    const byRow = tf.reshape(products, [-1, locations, tested + fitted, responses]);
    return tf.reshape(statistics(tf, byRow, model), [-1, locations]);
  };
}

function byShader(tf: TensorOps, shaders: Shaders, model: MultiplierModel): Step {
  return (drawn, loadings, locations) => {
    const [draws, units] = drawn.shape as [number, number];
    const constants = {
      UNITS: units,
      RESPONSES: model.responses,
      TESTED: model.tested,
      FITTED: model.fitted,
      LEAST_PIVOT: LEAST_REFIT_PIVOT,
    };
    return shaders.run(
      { files: ['multipliers'], constants },
      {
        inputs: [tf.transpose(drawn), loadings],
        outputs: [[draws, locations]],
        invocations: Math.ceil(draws / 4) * locations,
        counts: [draws, locations],
      },
    )[0];
  };
}

export async function multiplyTensors(
  backend: TensorBackend,
  model: MultiplierModel,
  multipliers: Multipliers,
): Promise<MultiplierStatistics> {
  const { tf, shaders } = backend;
  const { size, responses, tested, fitted } = model;
  const { draws, units } = multipliers;
  const columns = (tested + fitted) * responses;
  const step = shaders?.allows(3, 16 * (2 * columns + responses ** 2))
    ? byShader(tf, shaders, model)
    : byOperations(tf, model);
  const store = new Store(backend);
  const { workingElements } = store.plan;
  const drawsAtOnce = Math.min(draws, fitting(workingElements, Math.max(units, columns)));
  const locationsAtOnce = fitting(workingElements, columns * Math.max(drawsAtOnce, units));
  const total = noStatistics(model, multipliers);
  try {
    const drawBlocks = runsOf(draws, drawsAtOnce).map(({ start, count }) => ({
      first: start,
      drawn: store.put(multipliers.values.subarray(start * units, (start + count) * units), [
        count,
        units,
      ]),
    }));
    for (const { start, count } of runsOf(size, locationsAtOnce)) {
      const loadings = new Float32Array(count * columns * units);
      for (const offset of range(count))
        loadings.set(model.loadings(start + offset), offset * columns * units);
      const [weights, bars] = [model.weights, model.bars].map((values) =>
        Float32Array.from(values.subarray(start, start + count)),
      );
      for (const { first, drawn } of drawBlocks) {
        const results = backend.compute(() => {
          const values = step(drawn(), tf.tensor(loadings, [count * columns, units]), count);
          return [
            tf.sum(tf.mul(values, weights), 1),
            tf.max(values, 1),
            tf.sum(indicator(tf, tf.greaterEqual(values, bars)), 0),
          ];
        });
        const [sums, maxima, exceedances] = await backend.take(...results);
        sums.forEach((sum, draw) => {
          total.sums[first + draw] += sum;
          total.maxima[first + draw] = Math.max(total.maxima[first + draw], maxima[draw]);
        });
        exceedances.forEach((reached, offset) => (total.exceedances[start + offset] += reached));
      }
    }
    return total;
  } finally {
    store.release();
  }
}
