// Where all locations share a design, a batch of shuffles is one product for each chunk.
import { heightRow, TABLE_INTERVALS, TABLE_MIDPOINT } from '../height-table.js';
import {
  SUBTRACTED_RSS_FLOOR,
  forEachWeight,
  wholeTiles,
  type FixedPart,
  type Shuffle,
  type ShuffledModel,
} from '../linear-model.js';
import type { Tensor, TensorOps } from './backend.js';
import { eachChunk, splitLocations, type TensorPart } from './chunks.js';
import { interpolate } from './heights.js';
import { fitting, MOST_PRODUCTS, roundUp } from './memory-plan.js';
import { type Shaders, WORKGROUP_SIZE } from './shader.js';
import type { Store } from './store.js';

/** So many columns' sums, for four shuffles at four locations, stay in registers. */
const MOST_COLUMNS_AT_ONCE = 4;
/** For peaks, an invocation takes this many sets of four locations, and writes only their greatest. */
const QUADS_FOR_PEAKS = 4;

/** From [observation, location] residuals to [shuffle, location] heights, or each shuffle's greatest. */
type BatchStep = (residuals: Tensor, table: Tensor) => Tensor;
type Step = (shuffles: readonly Shuffle[], peaksOnly: boolean) => BatchStep;

function byOperations(tf: TensorOps, model: ShuffledModel, part: FixedPart): Step {
  const { observations, tested } = model;
  const columns = part.basis.length;
  const statistics = (weights: Tensor, residuals: Tensor): Tensor => {
    const product = tf.matMul(weights, residuals);
    const projections = tf.reshape(product, [-1, columns, residuals.shape[1]!]);
    const rss = tf.maximum(tf.sub(1, tf.sum(tf.square(projections), 1)), SUBTRACTED_RSS_FLOOR);
    const effects = tf.slice(projections, [0, columns - tested, 0]);
    const size =
      model.statistic === 't' ? tf.squeeze(effects, [1]) : tf.sqrt(tf.sum(tf.square(effects), 1));
    return tf.mul(size, tf.rsqrt(tf.mul(rss, tested / part.df)));
  };
  return (shuffles, peaksOnly) => {
    const weights = new Float32Array(shuffles.length * columns * observations);
    forEachWeight(part, shuffles, (column, observation, weight) => {
      weights[column * observations + observation] = weight;
    });
    return (residuals, table) => {
      const all = tf.tidy(() =>
        statistics(tf.tensor(weights, [shuffles.length * columns, observations]), residuals),
      );
      const values = peaksOnly ? tf.max(model.twoSided ? tf.abs(all) : all, 1) : all;
      if (model.heights === 't') return values;
      return tf.mul(interpolate(tf, table, tf.abs(values)), tf.sign(values));
    };
  };
}

function byShader(tf: TensorOps, shaders: Shaders, model: ShuffledModel, part: FixedPart): Step {
  const { observations } = model;
  const given = part.basis.length;
  const atOnce = Math.ceil(given / Math.ceil(given / MOST_COLUMNS_AT_ONCE));
  // The padding comes first, as the tested columns must be last.
  const columns = roundUp(given, atOnce);
  const constants = {
    OBSERVATIONS: observations,
    COLUMNS: columns,
    COLUMNS_AT_ONCE: atOnce,
    TESTED: model.tested,
    DF: part.df,
    IS_T: model.statistic === 't',
    TWO_SIDED: model.twoSided,
    HAS_TABLE: model.heights === 'z',
    RSS_FLOOR: SUBTRACTED_RSS_FLOOR,
    TABLE_INTERVALS,
    TABLE_MIDPOINT,
  };
  return (shuffles, peaksOnly) => {
    const groups = Math.ceil(shuffles.length / 4);
    const weights = new Float32Array(4 * groups * observations * columns);
    forEachWeight(part, shuffles, (place, observation, weight) => {
      const shuffle = Math.floor(place / given);
      const row = (shuffle >> 2) * observations + observation;
      weights[4 * (row * columns + columns - given + (place % given)) + (shuffle & 3)] = weight;
    });
    const quadsEach = peaksOnly ? QUADS_FOR_PEAKS : 1;
    const shader = {
      files: ['shuffles'],
      constants: { ...constants, PEAKS_ONLY: peaksOnly, QUADS_EACH: quadsEach },
    };
    return (residuals, table) => {
      const quads = residuals.shape[1]! / 4;
      const strips = Math.ceil(quads / quadsEach / WORKGROUP_SIZE);
      const [heights] = shaders.run(shader, {
        inputs: [residuals, tf.tensor(weights), table],
        outputs: [[4 * groups, peaksOnly ? strips * WORKGROUP_SIZE : 4 * quads]],
        invocations: groups * strips * WORKGROUP_SIZE,
        counts: [quads, groups, strips],
      });
      return peaksOnly ? tf.max(heights, 1) : heights;
    };
  };
}

/** [observation, location]. */
function residualsAt(locations: Int32Array, part: FixedPart, observations: number): Float32Array {
  const values = new Float32Array(observations * locations.length);
  locations.forEach((location, index) => {
    const residuals = part.residuals(location);
    for (let row = 0; row < observations; row++)
      values[row * locations.length + index] = residuals[row];
  });
  return values;
}

/** @param batch The most shuffles in a call, and whether their maps may be asked for. */
export function loadFixedPart(
  store: Store,
  model: ShuffledModel,
  part: FixedPart,
  batch: { size: number; needsMaps: boolean },
): TensorPart {
  const { backend, plan } = store;
  const { observations } = model;
  const shaders = backend.shaders?.allows(4, 0) ? backend.shaders : undefined;
  const step = shaders
    ? byShader(backend.tf, shaders, model, part)
    : byOperations(backend.tf, model, part);
  const written = roundUp(batch.size, 4) / (batch.needsMaps ? 1 : QUADS_FOR_PEAKS);
  const quads = Math.min(
    fitting(plan.bufferElements, 4 * observations),
    fitting(MOST_PRODUCTS, 4 * observations * batch.size * part.basis.length),
    shaders
      ? fitting(plan.bufferElements, 4 * written)
      : fitting(plan.workingElements, 4 * batch.size * part.basis.length),
  );
  const chunks = splitLocations(wholeTiles(part.locations, 4), 4 * quads);
  const table = store.put(heightRow(model, part.df));
  const data = chunks.map((chunk) =>
    store.put(residualsAt(chunk, part, observations), [observations, chunk.length]),
  );
  return {
    chunks,
    heights: (shuffles, peaksOnly) => {
      const heightsOf = step(shuffles, peaksOnly);
      return eachChunk(backend, data, (residuals) => heightsOf(residuals(), table()));
    },
  };
}
