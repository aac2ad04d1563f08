// Adaptive weights and neighbour sums, for a run of locations at a time.
import type { AdaptivePart } from '../../adaptive-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { indicator } from '../solve.js';

/** Some consecutive locations of the part, with [location, neighbour] tensors that stay on the device. */
export class Neighbourhoods {
  readonly kept: Tensor[];
  private readonly members: Tensor;
  private readonly distances: Tensor;
  private readonly dissimilarities?: Tensor;
  /** How many neighbours can be inside each radius. */
  private readonly reaches: number[];

  /** @param places Each location's position among the part's, or -1. */
  constructor(
    private readonly tf: TensorOps,
    private readonly part: AdaptivePart,
    places: Int32Array,
    readonly start: number,
    readonly count: number,
  ) {
    const { table, bases, offsets, distances, distanceStride } = part.stencil;
    const { radii, dissimilarities } = part.schedule;
    const degree = offsets.length;
    const members = new Int32Array(count * degree);
    const [lengths, given] = [new Float32Array(count * degree), new Float32Array(count * degree)];
    this.reaches = radii.map(() => 1);
    for (let at = 0; at < members.length; at++) {
      const [location, slot] = [part.locations[start + Math.floor(at / degree)], at % degree];
      const place = places[table[bases[location] + offsets[slot]]];
      members[at] = Math.max(place, 0);
      lengths[at] = place < 0 ? 1e9 : distances[location * distanceStride + slot];
      given[at] = dissimilarities?.[location * degree + slot] ?? 0;
      for (let scale = 0; scale < radii.length; scale++)
        if (lengths[at] < radii[scale])
          this.reaches[scale] = Math.max(this.reaches[scale], slot + 1);
    }
    this.kept = [members, lengths, ...(dissimilarities ? [given] : [])].map((values) =>
      tf.tensor(values, [count, degree]),
    );
    [this.members, this.distances, this.dissimilarities] = this.kept;
  }

  /** These locations' rows of a tensor that has one for each of the part's. */
  own(values: Tensor): Tensor {
    return this.tf.slice(values, this.start, this.count);
  }

  /** [location, neighbour, value], from [part's location, value]. */
  around(values: Tensor, scale: number): Tensor {
    const { tf } = this;
    return tf.reshape(tf.gather(values, tf.reshape(this.within(this.members, scale), [-1])), [
      this.count,
      -1,
      values.shape[1]!,
    ]);
  }

  /** [location, 1, neighbour]. `metric` is the inverse covariance of the `compared` estimates. */
  weights(scale: number, compared: Tensor, metric: Tensor, precision: Tensor): Tensor {
    const { tf, count } = this;
    const { radii, bandwidth, cutoff } = this.part.schedule;
    if (scale === 0) return tf.ones([count, 1, 1]);
    return tf.tidy(() => {
      const gaps = tf.sub(
        this.around(compared, scale),
        tf.reshape(this.own(compared), [count, 1, -1]),
      );
      const distance = this.dissimilarities
        ? this.within(this.dissimilarities, scale)
        : tf.maximum(tf.sum(tf.mul(tf.matMul(gaps, this.own(metric)), gaps), 2), 0);
      const ratio = tf.div(distance, bandwidth);
      const nearness = tf.maximum(
        tf.sub(1, tf.div(this.within(this.distances, scale), radii[scale - 1])),
        0,
      );
      const likeness = tf.mul(tf.exp(tf.neg(ratio)), indicator(tf, tf.lessEqual(ratio, cutoff)));
      return tf.mul(
        tf.reshape(tf.mul(nearness, likeness), [count, 1, -1]),
        tf.reshape(this.around(precision, scale), [count, 1, -1]),
      );
    });
  }

  /** [location, value]. */
  sum(weights: Tensor, values: Tensor, scale: number): Tensor {
    return this.tf.tidy(() =>
      this.tf.reshape(this.tf.matMul(weights, this.around(values, scale)), [this.count, -1]),
    );
  }

  private within(values: Tensor, scale: number): Tensor {
    return this.tf.slice(values, [0, 0], [-1, this.reaches[scale - 1] ?? 1]);
  }
}
