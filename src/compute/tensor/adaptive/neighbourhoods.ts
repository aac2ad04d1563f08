// Adaptive weights and neighbour sums by operations, for a run of a block's core at a time.
import type { AdaptivePart } from '../../adaptive-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { gatherRows } from '../gather.js';
import type { Run } from '../memory-plan.js';
import { indicator } from '../solve.js';
import { distancesAt, type RowLayout } from './layout.js';
import type { BlockOnDevice } from './steps.js';

/** Gives [location of the run, value], the weighted sums of [member, value]. */
export type Pool = (values: Tensor) => Tensor;

export interface Likeness {
  radius: number;
  /** How many of the nearest neighbours count. */
  reach: number;
  /** [member, 1]. */
  precision: Tensor;
  /** [member, compared parameter]. */
  estimates: Tensor;
  /** [location of the run, compared²]: their inverse covariance. */
  metric: Tensor;
}

export function rowsIn(tf: TensorOps, { start, count }: Run, values: Tensor): Tensor {
  return tf.slice(values, start, count);
}

export function poolFor(
  tf: TensorOps,
  part: AdaptivePart,
  layout: RowLayout,
  { data, stencil }: BlockOnDevice,
  run: Run,
  { radius, reach, precision, estimates, metric }: Likeness,
): Pool {
  const { similarityScale, cutoff } = part.schedule;
  const { start, count } = run;
  const bases = tf.slice(stencil, part.stencil.offsets.length + start, count);
  const cells = tf.add(tf.reshape(bases, [count, 1]), tf.slice(stencil, 0, reach));
  const places = tf.cast(gatherRows(tf, stencil, cells), 'float32');
  const members = tf.cast(tf.maximum(places, 0), 'int32');
  const around = (values: Tensor): Tensor =>
    tf.reshape(gatherRows(tf, values, members), [count, reach, -1]);
  const stored = (column: number): Tensor => tf.slice(data, [start, column], [count, reach]);

  const squaredGaps = (): Tensor => {
    const side = estimates.shape[1]!;
    const centre = tf.reshape(rowsIn(tf, run, estimates), [count, 1, side]);
    const gaps = tf.sub(around(estimates), centre);
    const scaled = tf.matMul(gaps, tf.reshape(metric, [count, side, side]));
    return tf.maximum(tf.sum(tf.mul(scaled, gaps), 2), 0);
  };
  const weights = tf.tidy(() => {
    const distances = layout.distances
      ? stored(layout.distances)
      : tf.tensor(distancesAt(part, 0).slice(0, reach));
    const unlikeness = layout.dissimilarities ? stored(layout.dissimilarities) : squaredGaps();
    const ratios = tf.div(unlikeness, similarityScale);
    const factors = [
      indicator(tf, tf.greaterEqual(tf.reshape(places, [count, reach]), 0)),
      indicator(tf, tf.lessEqual(ratios, cutoff)),
      tf.maximum(tf.sub(1, tf.div(distances, radius)), 0),
      tf.exp(tf.neg(ratios)),
      tf.reshape(around(precision), [count, reach]),
    ];
    const product = factors.reduce((partial, factor) => tf.mul(partial, factor));
    return tf.reshape(product, [count, 1, reach]);
  });
  return (values) => tf.tidy(() => tf.reshape(tf.matMul(weights, around(values)), [count, -1]));
}
