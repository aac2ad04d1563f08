// Reads the tables of ../height-table.ts.
import { RUNGS_PER_OCTAVE, TABLE_INTERVALS, TABLE_MIDPOINT } from '../height-table.js';
import type { Tensor, TensorOps } from './backend.js';
import { gatherRows } from './gather.js';

/** The z of statistics that are not negative, in the given rows of a table. */
export function interpolate(
  tf: TensorOps,
  table: Tensor,
  sizes: Tensor,
  rows: Tensor | number = 0,
): Tensor {
  return tf.tidy(() => {
    const places = tf.mul(tf.div(sizes, tf.add(sizes, TABLE_MIDPOINT)), TABLE_INTERVALS);
    const entries = tf.minimum(tf.floor(places), TABLE_INTERVALS - 1);
    const starts = tf.reshape(tf.add(entries, tf.mul(rows, TABLE_INTERVALS + 1)), [-1]);
    const [below, above] = [starts, tf.add(starts, 1)].map((indices) =>
      tf.reshape(gatherRows(tf, table, tf.cast(indices, 'int32')), sizes.shape),
    );
    return tf.add(below, tf.mul(tf.sub(places, entries), tf.sub(above, below)));
  });
}

/** The same, where each statistic has its own degrees of freedom: a cubic through four rows. */
export function interpolateLadder(
  tf: TensorOps,
  ladder: Tensor,
  sizes: Tensor,
  dfs: Tensor,
): Tensor {
  return tf.tidy(() => {
    const places = tf.maximum(tf.mul(tf.log(dfs), RUNGS_PER_OCTAVE / Math.LN2), 0);
    const rungs = tf.floor(places);
    const fractions = tf.sub(places, rungs);
    const nodes = [-1, 0, 1, 2];
    const terms = nodes.map((node) =>
      nodes
        .filter((other) => other !== node)
        .reduce(
          (term, other) => tf.mul(term, tf.div(tf.sub(fractions, other), node - other)),
          interpolate(tf, ladder, sizes, tf.add(rungs, node + 1)),
        ),
    );
    return tf.addN(terms);
  });
}
