// The optimiser of ../../cpu/assembly/signal/newton.ts, on whole batches. Only each voxel's status
// comes back between steps, and finished voxels leave the batch.
import { indicesWhere, range } from '../../../math/vectors.js';
import { LEAST_SIGMA, NEWTON, STATUS } from '../../signal/signal-model.js';
import type { Tensor, TensorBackend, TensorOps } from '../backend.js';
import { gatherRows } from '../gather.js';
import { indicator, solveSystems } from '../solve.js';
import type { Evaluation, Objective, Voxels } from './objective.js';
import { LEAST_CURVATURE, ROUNDING } from './steps.js';

const LEAST_LOG_VARIANCE = Math.fround(2 * Math.log(LEAST_SIGMA));
const CLIMBING = -1;

type State = Voxels & Evaluation & { damping: Tensor; status: Tensor };

/** `logVariance` counts only if sigma is given. */
type Start = { voxels: Voxels; roots: Tensor; logVariance: Tensor };

export class BatchedNewton {
  private readonly tf: TensorOps;

  constructor(
    private readonly backend: TensorBackend,
    private readonly objective: Objective,
    private readonly size: number,
    private readonly sigmaIsGiven: boolean,
  ) {
    this.tf = backend.tf;
  }

  /** For each voxel, its parameters, log variance, log-likelihood and status. */
  async climb(count: number, mostSteps: number, upload: () => Start): Promise<Float32Array> {
    const { tf, backend } = this;
    let state = backend.compute(() => this.begin(upload()));
    const advance = (change: () => State): void => {
      const before = state;
      state = backend.compute(change);
      tf.dispose(Object.values(before).filter((tensor) => !Object.values(state).includes(tensor)));
    };

    const width = this.size + 3;
    const results = new Float32Array(count * width);
    let members: Int32Array = Int32Array.from(range(count));
    try {
      for (let steps = 1; members.length > 0; steps++) {
        advance(() => this.step(state));
        const [status] = await backend.take(backend.compute(() => tf.clone(state.status)));
        const goesOn = (row: number): boolean => status[row] === CLIMBING && steps < mostSteps;
        const finished = indicesWhere(members.length, (row) => !goesOn(row));
        if (finished.length === 0) continue;
        const [fits] = await backend.take(backend.compute(() => this.fitsOf(state, finished)));
        finished.forEach((row, at) =>
          results.set(fits.subarray(at * width, (at + 1) * width), members[row] * width),
        );
        const rest = indicesWhere(members.length, goesOn);
        members = rest.map((row) => members[row]);
        if (rest.length > 0) advance(() => this.pick(state, rest));
      }
    } finally {
      tf.dispose(state);
    }
    return results;
  }

  private begin({ voxels, roots, logVariance }: Start): State {
    const { tf, objective } = this;
    const variance = (): Tensor =>
      tf.div(objective.residualSquares(roots, voxels), tf.maximum(voxels.count, 1));
    const first = this.sigmaIsGiven ? logVariance : tf.log(tf.add(variance(), 1e-30));
    const point = tf.concat([roots, tf.maximum(first, LEAST_LOG_VARIANCE)], 1);
    return {
      ...voxels,
      ...objective.evaluate(point, voxels),
      damping: tf.zeros(first.shape),
      status: tf.zeros(first.shape),
    };
  }

  private pick<Rows extends Record<string, Tensor>>(tensors: Rows, rows: Int32Array): Rows {
    const { tf } = this;
    const indices = tf.tensor(rows);
    return Object.fromEntries(
      Object.entries(tensors).map(([name, tensor]) => [name, gatherRows(tf, tensor, indices)]),
    ) as Rows;
  }

  private fitsOf(state: State, rows: Int32Array): Tensor {
    const { tf, size } = this;
    const { point, value, status } = this.pick(
      { point: state.point, value: state.value, status: state.status },
      rows,
    );
    const { coefficients } = this.objective.coefficients(point);
    const settled = tf.where(tf.equal(status, CLIMBING), STATUS.unfinished, status);
    return tf.concat([coefficients, tf.slice(point, [0, size]), value, settled], 1);
  }

  /** Newton's system; or, if damped or holding the variance, that for the parameters beside EM's for the variance. */
  private findStep(
    { point, score, information, damping, count }: State,
    stiffness: Tensor,
  ): ReturnType<typeof solveSystems> {
    const { tf, size } = this;
    const entries = range((size + 1) ** 2);
    const side = size + 1;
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
    const [parameterScore, last] = tf.split(score, [size, 1], 1);
    return solveSystems(
      tf,
      tf.reshape(matrices, [-1, side, side]),
      tf.concat([parameterScore, tf.mul(last, tf.sub(1, holds))], 1),
      0,
    );
  }

  private step(state: State): State {
    const { tf, size } = this;
    const { point, value, score, damping, count } = state;
    const stiffness = tf.mul(count, tf.exp(tf.neg(tf.slice(point, [0, size]))));
    const { solution: step, isSolved, pivots } = this.findStep(state, stiffness);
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

    const rounding = tf.mul(tf.add(tf.mul(count, 2), tf.sqrt(stiffness)), ROUNDING);
    // The gain comes from derivatives, so it is known far better than the likelihood's own change.
    const isFlat = tf.logicalAnd(
      tf.less(gain, tf.add(tf.mul(stiffness, ROUNDING ** 2), NEWTON.tolerance)),
      tf.lessEqual(damping, NEWTON.slightDamping),
    );
    const curvature = tf.min(tf.slice(pivots, [0, 0], [-1, size]), 1, true);
    const isSettled = tf.logicalAnd(
      tf.lessEqual(length, NEWTON.settledStep),
      tf.greater(curvature, LEAST_CURVATURE),
    );
    // Rounding alone can bring on damping, which would hide a slope. So only an undamped step can converge.
    const isLevel = tf.logicalAnd(isSolved, isFlat);
    const retries = tf.logicalAnd(tf.logicalAnd(isLevel, isSettled), tf.greater(damping, 0));
    const ends = tf.logicalOr(tf.logicalAnd(isLevel, tf.logicalNot(retries)), tf.equal(count, 0));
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
    const kept = Object.entries(trial).map(([name, tried]) => [
      name,
      tf.where(isKept, tried, state[name as keyof Evaluation]),
    ]);
    return {
      ...state,
      ...(Object.fromEntries(kept) as Evaluation),
      damping: tf.where(
        retries,
        0,
        tf.where(isKept, tf.where(tf.less(eased, NEWTON.leastDamping), 0, eased), raised),
      ),
      status: tf.where(ends, tf.where(isSettled, STATUS.converged, STATUS.unfinished), CLIMBING),
    };
  }
}
