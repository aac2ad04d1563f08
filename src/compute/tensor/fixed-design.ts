import { heightRow } from '../height-table.js';
import { SUBTRACTED_RSS_FLOOR, forEachWeight } from '../linear-model.js';
import type { FixedPart, ShuffledModel } from '../linear-model.js';
import type { Tensor, TensorOps } from './backend.js';
import { gatherLocations, splitLocations } from './chunks.js';
import type { TensorPart } from './chunks.js';
import { interpolate } from './heights.js';

/** Where all locations share a design, a batch of shuffles is one product for each chunk. */
export function uploadFixedPart(
  tf: TensorOps,
  model: ShuffledModel,
  part: FixedPart,
  batchSize: number,
  mostElements: number,
): TensorPart {
  const { observations, tested } = model;
  const columns = part.basis.length;
  const chunks = splitLocations(
    part.locations,
    mostElements / Math.max(observations, batchSize * columns),
  );
  const data = chunks.map((chunk) =>
    tf.tensor(gatherLocations(part.residuals, chunk, observations), [chunk.length, observations]),
  );
  const table = model.heights === 'z' ? tf.tensor(heightRow(model, part.df)) : undefined;

  const statistics = (weights: Tensor, residuals: Tensor): Tensor => {
    const product = tf.matMul(weights, residuals, false, true);
    const projections = tf.reshape(product, [-1, columns, residuals.shape[0]]);
    const rss = tf.maximum(tf.sub(1, tf.sum(tf.square(projections), 1)), SUBTRACTED_RSS_FLOOR);
    const effects = tf.slice(projections, [0, columns - tested, 0]);
    const size =
      model.statistic === 't' ? tf.squeeze(effects, [1]) : tf.sqrt(tf.sum(tf.square(effects), 1));
    return tf.mul(size, tf.rsqrt(tf.mul(rss, tested / part.df)));
  };
  const toHeights = (values: Tensor): Tensor => {
    if (!table) return values;
    const sizes = interpolate(tf, table, tf.abs(values));
    return model.statistic === 't' ? tf.mul(sizes, tf.sign(values)) : sizes;
  };

  return {
    chunks,
    kept: table ? [...data, table] : data,
    heights: (shuffles, peaksOnly) => {
      const values = new Float32Array(shuffles.length * columns * observations);
      forEachWeight(part, shuffles, (column, observation, weight) => {
        values[column * observations + observation] = weight;
      });
      const weights = tf.tensor(values, [shuffles.length * columns, observations]);
      return data.map((residuals) =>
        tf.tidy(() => {
          const all = statistics(weights, residuals);
          return toHeights(peaksOnly ? tf.max(model.twoSided ? tf.abs(all) : all, 1) : all);
        }),
      );
    },
  };
}
