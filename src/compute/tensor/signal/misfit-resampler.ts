import { range } from '../../../math/vectors.js';
import type { MisfitModel, MisfitResampler, MisfitVoxel } from '../../signal/misfit.js';
import { mostElements, type Tensor, type TensorBackend } from '../backend.js';
import { indicator } from '../solve.js';

/** Each measurement's place in the order, the same for those that tie. */
function ranksOf({ order, ends }: MisfitVoxel): Float32Array {
  const ranks = new Float32Array(order.length);
  let rank = 0;
  order.forEach((measurement, place) => {
    ranks[measurement] = rank;
    rank += ends[place];
  });
  return ranks;
}

export class TensorMisfitResampler implements MisfitResampler {
  readonly batchSize: number;
  readonly concurrency = 2;
  /** [draw, measurement]. */
  private readonly multipliers: Tensor;
  private readonly cramerFactor: Tensor;

  constructor(
    private readonly backend: TensorBackend,
    private readonly model: MisfitModel,
  ) {
    const { measurements } = model;
    const draws = model.multipliers.length / measurements;
    this.batchSize = Math.max(
      1,
      Math.floor(mostElements(backend) / measurements / Math.max(draws, measurements) / 4),
    );
    this.multipliers = backend.tf.tensor(model.multipliers, [draws, measurements]);
    this.cramerFactor = backend.tf.tensor(Float32Array.from(model.cramerFactor), [
      measurements,
      measurements,
    ]);
  }

  async resample(
    count: number,
    voxelAt: (index: number) => MisfitVoxel,
  ): ReturnType<MisfitResampler['resample']> {
    const { tf } = this.backend;
    const { measurements, parameters, studentised } = this.model;
    const shapes = {
      ...{ observed: [4, 1], ranks: [measurements, 1], amplitudes: [2, measurements] },
      ...{ influence: [parameters, measurements], sensitivities: [2, measurements * parameters] },
    };
    const names = Object.keys(shapes) as (keyof typeof shapes)[];
    const arrays = names.map((name) => new Float32Array(count * shapes[name][0] * shapes[name][1]));
    for (const index of range(count)) {
      const voxel = voxelAt(index);
      const parts = { ...voxel, ranks: ranksOf(voxel) };
      names.forEach((name, at) => arrays[at].set(parts[name], index * parts[name].length));
    }

    const results = tf.tidy(() => {
      const [observed, ranks, amplitudes, influence, sensitivities] = names.map((name, at) =>
        tf.tensor(arrays[at], [count, ...shapes[name]]),
      );
      const flatShifts = tf.matMul(
        tf.reshape(influence, [-1, measurements]),
        this.multipliers,
        false,
        true,
      );
      const shifts = tf.reshape(flatShifts, [count, parameters, -1]);
      // Each is [voxel, draw, measurement].
      const residuals = tf
        .split(sensitivities, 2, 1)
        .map((own, kind) =>
          tf.add(
            tf.matMul(shifts, tf.reshape(own, [count, measurements, parameters]), true, true),
            tf.mul(tf.slice(amplitudes, [0, kind, 0], [-1, 1, -1]), this.multipliers),
          ),
        );
      const length = studentised ? tf.maximum(tf.sum(tf.square(residuals[0]), 2), 1e-20) : 1;
      const precedes = indicator(tf, tf.lessEqual(ranks, tf.reshape(ranks, [count, 1, -1])));
      const kolmogorov = residuals.map((own) =>
        tf.div(tf.max(tf.abs(tf.matMul(own, precedes)), 2), tf.sqrt(length)),
      );
      const cramer = residuals.map((own) => {
        const projections = tf.matMul(tf.reshape(own, [-1, measurements]), this.cramerFactor);
        return tf.div(tf.reshape(tf.sum(tf.square(projections), 1), [count, -1]), length);
      });
      const statistics = tf.stack([...kolmogorov, ...cramer], 1);
      return [
        tf.sum(indicator(tf, tf.greaterEqual(statistics, observed)), 2),
        tf.max(statistics, 0),
      ];
    });
    const [exceedances, maxima] = await Promise.all(
      results.map((tensor) => tensor.data<'float32'>()),
    ).finally(() => tf.dispose(results));
    this.backend.checkHealth();
    return { exceedances, maxima };
  }

  dispose(): void {
    this.backend.tf.dispose([this.multipliers, this.cramerFactor]);
  }
}
