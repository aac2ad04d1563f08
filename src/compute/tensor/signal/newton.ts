// The optimiser of ../../cpu/assembly/signal/newton.ts, on whole batches. Only each voxel's status
// comes back between steps, and finished voxels leave the batch.
import { indicesWhere, range } from '../../../math/vectors.js';
import { LEAST_SIGMA, NEWTON, STATUS } from '../../signal/signal-model.js';
import type { Tensor, TensorOps } from '../backend.js';
import type { Evaluation, Objective, Voxels } from './objective.js';
import { indicator, solveSystems } from '../solve.js';

const LEAST_LOG_VARIANCE = Math.fround(2 * Math.log(LEAST_SIGMA));
const CLIMBING = -1;

type State = Voxels & Evaluation & { damping: Tensor; status: Tensor };

export class BatchedNewton {
  constructor(
    private readonly tf: TensorOps,
    private readonly objective: Objective,
    private readonly size: number,
    private readonly sigmaIsGiven: boolean,
  ) {}

  /** For each voxel, its parameters, log variance, log-likelihood and status. Disposes of its input. */
  async climb(
    voxels: Voxels,
    starts: Tensor,
    logVariance: Tensor | undefined,
    maxIterations: number,
  ): Promise<Float32Array[]> {
    const { tf, objective } = this;
    let state: State = tf.tidy(() => {
      const first =
        logVariance ??
        tf.log(tf.add(tf.div(objective.residualSquares(starts, voxels), voxels.count), 1e-30));
      const point = tf.concat([starts, tf.maximum(first, LEAST_LOG_VARIANCE)], 1);
      return {
        ...voxels,
        ...objective.evaluate(point, voxels),
        damping: tf.zeros(first.shape),
        status: tf.zeros(first.shape),
      };
    });
    tf.dispose([starts, logVariance ?? []]);
    const advance = (change: () => State): void => {
      const [before, after] = [state, tf.tidy(change)];
      tf.dispose(Object.values(before).filter((tensor) => !Object.values(after).includes(tensor)));
      state = after;
    };

    const results: Float32Array[] = [];
    let members: Int32Array = Int32Array.from(range(voxels.count.shape[0]));
    try {
      for (let iteration = 1; members.length > 0; iteration++) {
        advance(() => this.step(state));
        const status = await state.status.data();
        const goesOn = (row: number): boolean =>
          status[row] === CLIMBING && iteration < maxIterations;
        const finished = indicesWhere(members.length, (row) => !goesOn(row));
        if (finished.length === 0) continue;
        const fits = await this.read(state, finished);
        finished.forEach((row, index) => (results[members[row]] = fits[index]));
        const rest = indicesWhere(members.length, goesOn);
        members = rest.map((row) => members[row]);
        if (rest.length > 0) advance(() => this.pick(state, rest));
      }
    } finally {
      tf.dispose(state);
    }
    return results;
  }

  private pick<Rows extends Record<string, Tensor>>(tensors: Rows, rows: Int32Array): Rows {
    const { tf } = this;
    const indices = tf.tensor(rows);
    return Object.fromEntries(
      Object.entries(tensors).map(([name, tensor]) => [name, tf.gather(tensor, indices)]),
    ) as Rows;
  }

  private async read(state: State, rows: Int32Array): Promise<Float32Array[]> {
    const { tf, size } = this;
    const fits = tf.tidy(() => {
      const { point, value, status } = this.pick(
        { point: state.point, value: state.value, status: state.status },
        rows,
      );
      const settled = tf.where(tf.equal(status, CLIMBING), STATUS.unfinished, status);
      return tf.concat(
        [
          this.objective.coefficients(point).coefficients,
          tf.slice(point, [0, size]),
          value,
          settled,
        ],
        1,
      );
    });
    const values = await fits.data<'float32'>().finally(() => tf.dispose(fits));
    return Array.from(rows, (_, index) =>
      values.subarray(index * (size + 3), (index + 1) * (size + 3)),
    );
  }

  /** Newton's system; or, if damped or holding the variance, that for the parameters beside EM's for the variance. */
  private findStep(
    { point, score, information, damping, count }: State,
    stiffness: Tensor,
  ): ReturnType<typeof solveSystems> {
    const { tf, size } = this;
    const [entries, side] = [range((size + 1) ** 2), size + 1];
    const mask = (test: (row: number, column: number) => boolean): Tensor =>
      tf.tensor(
        Float32Array.from(entries, (entry) => Number(test(Math.floor(entry / side), entry % side))),
      );
    const atFloor = tf.logicalAnd(
      tf.lessEqual(tf.slice(point, [0, size]), LEAST_LOG_VARIANCE),
      tf.lessEqual(tf.slice(score, [0, size]), 0),
    );
    const holds = tf.maximum(indicator(tf, atFloor), Number(this.sigmaIsGiven));
    const separate = tf.addN([
      tf.mul(
        information,
        mask((row, column) => row < size && column < size),
      ),
      tf.mul(
        tf.mul(damping, stiffness),
        mask((row, column) => row < size && row === column),
      ),
      tf.mul(
        tf.mul(tf.mul(count, this.objective.completeInformation), tf.add(damping, 1)),
        mask((row, column) => row === size && column === size),
      ),
    ]);
    const matrices = tf.where(tf.greater(tf.add(damping, holds), 0), separate, information);
    const [own, last] = tf.split(score, [size, 1], 1);
    return solveSystems(
      tf,
      tf.reshape(matrices, [-1, side, side]),
      tf.concat([own, tf.mul(last, tf.sub(1, holds))], 1),
      0,
    );
  }

  private step(state: State): State {
    const { tf, size } = this;
    const { point, value, score, damping, count } = state;
    const stiffness = tf.mul(count, tf.exp(tf.neg(tf.slice(point, [0, size]))));
    const { solution: step, isSolved } = this.findStep(state, stiffness);
    const gain = tf.sum(tf.mul(score, step), 1, true);
    const length = tf.max(tf.abs(tf.slice(step, [0, 0], [-1, size])), 1, true);
    const shrink = tf.div(
      NEWTON.longestStep,
      tf.maximum(tf.max(tf.abs(step), 1, true), NEWTON.longestStep),
    );
    const floors = tf.tensor([...range(size).map(() => -1e30), LEAST_LOG_VARIANCE]);
    const trial = this.objective.evaluate(
      tf.maximum(tf.add(point, tf.mul(step, shrink)), floors),
      state,
    );

    const rounding = tf.mul(tf.add(tf.mul(count, 2), tf.sqrt(stiffness)), 5e-7);
    const isFlat = tf.logicalAnd(
      tf.less(gain, tf.add(rounding, NEWTON.tolerance)),
      tf.lessEqual(damping, NEWTON.slightDamping),
    );
    const ends = tf.logicalAnd(isSolved, isFlat);
    const isSettled = tf.lessEqual(length, NEWTON.settledStep);
    const isKept = tf.logicalAnd(
      isSolved,
      tf.where(ends, isSettled, tf.greaterEqual(trial.value, tf.sub(value, rounding))),
    );
    const eased = tf.div(damping, NEWTON.dampingFactor);
    const raised = tf.where(
      tf.equal(damping, 0),
      NEWTON.firstDamping,
      tf.minimum(tf.mul(damping, NEWTON.dampingFactor), 1e9),
    );
    const kept = Object.entries(trial).map(([name, own]) => [
      name,
      tf.where(isKept, own, state[name as keyof Evaluation]),
    ]);
    return {
      ...state,
      ...(Object.fromEntries(kept) as Evaluation),
      damping: tf.where(isKept, tf.where(tf.less(eased, NEWTON.leastDamping), 0, eased), raised),
      status: tf.where(ends, tf.where(isSettled, STATUS.converged, STATUS.unfinished), CLIMBING),
    };
  }
}
