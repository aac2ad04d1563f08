import { range } from '../../../math/vectors.js';
import {
  MISFIT_TESTS,
  type MisfitModel,
  type MisfitResampler,
  type MisfitVoxel,
} from '../../signal/misfit.js';
import type { Tensor, TensorBackend } from '../backend.js';
import { fitting, runsOf } from '../memory-plan.js';
import { indicator } from '../solve.js';
import { Store, type Stored } from '../store.js';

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

/** Each is [voxel, ...]. */
type Voxels = Record<'observed' | 'ranks' | 'amplitudes' | 'influence' | 'sensitivities', Tensor>;

export class TensorMisfitResampler implements MisfitResampler {
  readonly batchSize: number;
  readonly concurrency = 2;
  private readonly store: Store;
  private readonly draws: number;
  /** Each is [draw, measurement]. */
  private readonly drawBlocks: { first: number; multipliers: Stored }[];
  private readonly cramerFactor: Stored;

  constructor(
    private readonly backend: TensorBackend,
    private readonly model: MisfitModel,
  ) {
    const { measurements, multipliers, parameters } = model;
    const store = (this.store = new Store(backend));
    const room = store.plan.workingElements / 4;
    this.draws = multipliers.length / measurements;
    const drawsAtOnce = Math.min(this.draws, fitting(room, measurements));
    this.batchSize = fitting(room, measurements * Math.max(drawsAtOnce, measurements, parameters));
    this.drawBlocks = runsOf(this.draws, drawsAtOnce).map(({ start, count }) => ({
      first: start,
      multipliers: store.put(
        multipliers.subarray(start * measurements, (start + count) * measurements),
        [count, measurements],
      ),
    }));
    this.cramerFactor = store.put(Float32Array.from(model.cramerFactor), [
      measurements,
      measurements,
    ]);
  }

  async resample(
    count: number,
    voxelAt: (index: number) => MisfitVoxel,
  ): ReturnType<MisfitResampler['resample']> {
    const { backend, draws } = this;
    const { tf } = backend;
    const upload = this.gather(count, voxelAt);
    const exceedances = new Float32Array(count * MISFIT_TESTS.length);
    const maxima = new Float32Array(MISFIT_TESTS.length * draws);
    for (const { first, multipliers } of this.drawBlocks) {
      const results = backend.compute(() => {
        const voxels = upload();
        const statistics = this.statistics(voxels, multipliers());
        return [
          tf.sum(indicator(tf, tf.greaterEqual(statistics, voxels.observed)), 2),
          tf.max(statistics, 0),
        ];
      });
      const [reached, greatest] = await backend.take(...results);
      reached.forEach((drawCount, at) => (exceedances[at] += drawCount));
      const length = greatest.length / MISFIT_TESTS.length;
      for (const test of range(MISFIT_TESTS.length))
        maxima.set(greatest.subarray(test * length, (test + 1) * length), test * draws + first);
    }
    return { exceedances, maxima };
  }

  dispose(): void {
    this.store.release();
  }

  /** Copies the voxels now, and gives a function that uploads them. */
  private gather(count: number, voxelAt: (index: number) => MisfitVoxel): () => Voxels {
    const { measurements, parameters } = this.model;
    const shapes = {
      observed: [MISFIT_TESTS.length, 1],
      ranks: [measurements, 1],
      amplitudes: [2, measurements],
      influence: [parameters, measurements],
      sensitivities: [2, measurements * parameters],
    };
    const names = Object.keys(shapes) as (keyof Voxels)[];
    const arrays = names.map((name) => new Float32Array(count * shapes[name][0] * shapes[name][1]));
    for (const index of range(count)) {
      const voxel = voxelAt(index);
      const parts = { ...voxel, ranks: ranksOf(voxel) };
      names.forEach((name, at) => arrays[at].set(parts[name], index * parts[name].length));
    }
    const { tf } = this.backend;
    return () =>
      Object.fromEntries(
        names.map((name, at) => [name, tf.tensor(arrays[at], [count, ...shapes[name]])]),
      ) as Voxels;
  }

  /** [voxel, test, draw]. */
  private statistics(
    { ranks, amplitudes, influence, sensitivities }: Voxels,
    multipliers: Tensor,
  ): Tensor {
    const { tf } = this.backend;
    const { measurements, parameters, studentised } = this.model;
    const [count] = ranks.shape;
    const flatShifts = tf.matMul(
      tf.reshape(influence, [-1, measurements]),
      multipliers,
      false,
      true,
    );
    const shifts = tf.reshape(flatShifts, [count, parameters, -1]);
    // Each is [voxel, draw, measurement].
    const residuals = tf
      .split(sensitivities, 2, 1)
      .map((sensitivity, kind) =>
        tf.add(
          tf.matMul(shifts, tf.reshape(sensitivity, [count, measurements, parameters]), true, true),
          tf.mul(tf.slice(amplitudes, [0, kind, 0], [-1, 1, -1]), multipliers),
        ),
      );
    const length = studentised ? tf.maximum(tf.sum(tf.square(residuals[0]), 2), 1e-20) : 1;
    const precedes = indicator(tf, tf.lessEqual(ranks, tf.reshape(ranks, [count, 1, -1])));
    const kolmogorov = residuals.map((kindResiduals) =>
      tf.div(tf.max(tf.abs(tf.matMul(kindResiduals, precedes)), 2), tf.sqrt(length)),
    );
    const cramer = residuals.map((kindResiduals) => {
      const projections = tf.matMul(
        tf.reshape(kindResiduals, [-1, measurements]),
        this.cramerFactor(),
      );
      return tf.div(tf.reshape(tf.sum(tf.square(projections), 1), [count, -1]), length);
    });
    return tf.stack([...kolmogorov, ...cramer], 1);
  }
}
