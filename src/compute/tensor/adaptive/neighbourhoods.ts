// Adaptive weights and neighbour sums, for a run of locations at a time.
import { range } from '../../../math/vectors.js';
import type { AdaptivePart } from '../../adaptive-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import { indicator } from '../solve.js';

/** Some consecutive locations of the part at one scale, with [location, neighbour] tensors that stay on the device. */
export class Neighbourhoods {
  readonly kept: Tensor[];
  private readonly members: Tensor;
  private readonly nearness: Tensor;
  private readonly exponents?: Tensor;

  /** @param places Each location's position among the part's, or -1. */
  constructor(
    private readonly tf: TensorOps,
    private readonly part: AdaptivePart,
    places: Int32Array,
    private readonly run: Run,
    radius: number,
    reach: number,
  ) {
    const { table, bases, offsets, distances, distanceStride } = part.stencil;
    const { similarityScale, dissimilarities } = part.schedule;
    const members = new Int32Array(run.count * reach);
    const [nearness, given] = [new Float32Array(members.length), new Float32Array(members.length)];
    for (let at = 0; at < members.length; at++) {
      const [location, slot] = [part.locations[run.start + Math.floor(at / reach)], at % reach];
      const place = places[table[bases[location] + offsets[slot]]];
      if (place < 0) continue;
      members[at] = place;
      nearness[at] = Math.max(0, 1 - distances[location * distanceStride + slot] / radius);
      given[at] = -(dissimilarities?.[location * offsets.length + slot] ?? 0) / similarityScale;
    }
    this.kept = [
      tf.tensor(members),
      ...[nearness, ...(dissimilarities ? [given] : [])].map((values) =>
        tf.tensor(values, [run.count, reach]),
      ),
    ];
    [this.members, this.nearness, this.exponents] = this.kept;
  }

  /**
   * [location, 1, neighbour], without the neighbours' precision.
   * @param metric The inverse covariance of the `compared` estimates, over minus the similarity scale.
   */
  weights(compared: Tensor, metric: Tensor): Tensor {
    const { tf, run } = this;
    return tf.tidy(() => {
      let { exponents } = this;
      if (!exponents) {
        const gaps = tf.sub(
          this.around(compared),
          tf.reshape(rowsIn(tf, run, compared), [run.count, 1, -1]),
        );
        exponents = tf.minimum(
          tf.sum(tf.mul(tf.matMul(gaps, rowsIn(tf, run, metric)), gaps), 2),
          0,
        );
      }
      const isNear = indicator(tf, tf.greaterEqual(exponents, -this.part.schedule.cutoff));
      return tf.reshape(tf.mul(this.nearness, tf.mul(tf.exp(exponents), isNear)), [
        run.count,
        1,
        -1,
      ]);
    });
  }

  /** [location, value]. */
  sum(weights: Tensor, values: Tensor): Tensor {
    const { tf } = this;
    return tf.tidy(() => tf.reshape(tf.matMul(weights, this.around(values)), [this.run.count, -1]));
  }

  /** [location, neighbour, value], from [part's location, value]. */
  private around(values: Tensor): Tensor {
    return this.tf.reshape(this.tf.gather(values, this.members), [
      this.run.count,
      -1,
      values.shape[1]!,
    ]);
  }
}

export interface Run {
  start: number;
  count: number;
}

/** Runs of at most `length` that cover `size` locations. */
export function runsOf(size: number, length: number): Run[] {
  const most = Math.max(1, Math.floor(length));
  return range(Math.ceil(size / most)).map((run) => ({
    start: run * most,
    count: Math.min(most, size - run * most),
  }));
}

/** A run's rows of a tensor that has one for each of the part's locations. */
export function rowsIn(tf: TensorOps, { start, count }: Run, values: Tensor): Tensor {
  return tf.slice(values, start, count);
}

/** [scale - 1][run]. Small scales have few neighbours, and so longer runs. @param room How many neighbours fit in a buffer. */
export function neighbourhoodsOf(
  tf: TensorOps,
  part: AdaptivePart,
  room: number,
): Neighbourhoods[][] {
  const { locations, stencil, schedule } = part;
  const places = new Int32Array(stencil.size + 1).fill(-1);
  locations.forEach((location, place) => (places[location] = place));
  return schedule.radii.map((radius) => {
    let reach = 1;
    for (const location of locations)
      while (
        reach < stencil.offsets.length &&
        stencil.distances[location * stencil.distanceStride + reach] < radius
      )
        reach++;
    return runsOf(locations.length, room / reach).map(
      (run) => new Neighbourhoods(tf, part, places, run, radius, reach),
    );
  });
}
