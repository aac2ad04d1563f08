// A penalised GLM in as many dimensions as there are observations, by iteratively reweighted least
// squares (IRLS). Its predictor is offset + kernel × dual + covariates × effects, and its penalty
// is dual' kernel dual.
import { factorWithRidge, solveCholesky } from '../../../../math/linear/cholesky.js';
import {
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  zeros,
} from '../../../../math/matrices.js';
import { halveStep } from '../../../../math/optimise/line-search.js';
import { addScaled, dot, indicesWhere, pickFrom, scatter } from '../../../../math/vectors.js';
import { BOUNDED_FAMILIES, type BoundedFamily } from '../../../../stats/families.js';
import type { Task, TrainingSet } from '../../shared/model/learner.js';

const MOST_STEPS = 100;
const STEP_FLOOR = 2 ** -30;
const FOLLOWING_GAIN = 1e-4;

interface Factored {
  penalty: number;
  weights: Float64Array;
  system: Float64Array;
  /** The system's inverse times the covariates, and the factor of their products with it. */
  solved: Rows;
  schur: Float64Array;
}

export class KernelFit {
  /** 0 outside the training set. */
  readonly dual: Float64Array;
  readonly effects: Float64Array;
  /** Without the offset, for every observation. */
  private readonly fromKernel: Float64Array;
  private readonly rows: Int32Array;
  private readonly counts: Float64Array;
  private readonly covariates: Rows;
  private readonly family: BoundedFamily;
  private offset: Float64Array;
  private factored?: Factored;

  constructor(
    private readonly kernel: Rows,
    private readonly task: Task,
    set: TrainingSet,
  ) {
    const counts = new Float64Array(task.outcome.length);
    for (const row of set) counts[row]++;
    this.rows = indicesWhere(counts.length, (row) => counts[row] > 0);
    this.counts = pickFrom(counts, this.rows);
    this.covariates = task.covariates.map((column) => pickFrom(column, this.rows));
    [this.dual, this.fromKernel, this.offset] = zeros(3, counts.length);
    this.effects = new Float64Array(task.covariates.length);
    this.family = BOUNDED_FAMILIES[task.family];
  }

  means(): Float64Array {
    return this.predictor().map((value) => this.family.mean(value));
  }

  /** Whether IRLS converged. */
  solve(penalty: number): boolean {
    for (let step = 0; step < MOST_STEPS; step++) {
      this.refresh();
      if (this.step(penalty) < 1e-12) return true;
    }
    return false;
  }

  /** Has the next step weigh the observations anew. */
  refresh(): void {
    if (this.task.family !== 'gaussian') this.factored = undefined;
  }

  /** Solves again, well enough for an outer iteration, after the offset has moved. */
  follow(penalty: number, offset: Float64Array): void {
    // Cancelling the move first keeps the predictor where the weights hold.
    const undone = pickFrom(this.offset, this.rows).map(
      (before, at) => before - offset[this.rows[at]],
    );
    if (this.task.family !== 'gaussian') this.moverFor(this.factorsFor(penalty), undone)(1);
    this.offset = offset;
    for (let step = 0; step < MOST_STEPS && this.step(penalty) > FOLLOWING_GAIN; step++)
      if (step % 3 === 2) this.refresh();
  }

  private predictor(): Float64Array {
    const predictor = this.fromKernel.map((value, row) => value + this.offset[row]);
    this.task.covariates.forEach((column, at) => addScaled(predictor, this.effects[at], column));
    return predictor;
  }

  /** One damped step of IRLS, perhaps with the weights of an earlier one. Gives the relative gain that is in doubt. */
  private step(penalty: number): number {
    const { rows, family, task, dual } = this;
    const means = this.means();
    const factored = this.factorsFor(penalty);
    const move = this.moverFor(
      factored,
      this.counts.map(
        (count, at) =>
          (count * (task.outcome[rows[at]] - means[rows[at]]) - penalty * dual[rows[at]]) /
          factored.weights[at],
      ),
    );
    if (family === BOUNDED_FAMILIES.gaussian) {
      move(1);
      return 0;
    }
    const before = this.objective(penalty);
    let after = before;
    halveStep((length) => {
      // The fit moves in place, so a halved step is reached by going back from the last trial.
      move(length === 1 ? 1 : -length);
      after = this.objective(penalty);
      if (length < 1) this.refresh();
      return after <= before * (1 + 1e-10);
    }, STEP_FLOOR);
    return (before - after) / (after + 0.1);
  }

  /** Fits a working response, which it overwrites. Gives a function that moves so far along that fit. */
  private moverFor(
    { system, solved, schur }: Factored,
    working: Float64Array,
  ): (length: number) => void {
    const shift = multiplyVector(solved, working);
    solveCholesky(schur, shift.length, shift);
    solveCholesky(system, working.length, working);
    solved.forEach((column, at) => addScaled(working, -shift[at], column));
    const direction = scatter(working, this.rows, new Float64Array(this.dual.length));
    const pushed = multiplyVector(this.kernel, direction);
    return (length) => {
      addScaled(this.dual, length, direction);
      addScaled(this.fromKernel, length, pushed);
      addScaled(this.effects, length, shift);
    };
  }

  private objective(penalty: number): number {
    const { rows, counts, family, task } = this;
    const predictor = this.predictor();
    return counts.reduce(
      (sum, count, at) => sum + count * family.loss(task.outcome[rows[at]], predictor[rows[at]]),
      penalty * dot(this.dual, this.fromKernel),
    );
  }

  private factorsFor(penalty: number): Factored {
    if (this.factored?.penalty !== penalty) this.factored = this.factor(penalty, this.predictor());
    return this.factored;
  }

  private factor(penalty: number, predictor: Float64Array): Factored {
    const { rows, family, covariates } = this;
    const weights = this.counts.map(
      (count, at) => count * family.variance(family.mean(predictor[rows[at]])),
    );
    const matrix = flatten(Array.from(rows, (row) => pickFrom(this.kernel[row], rows)));
    weights.forEach((weight, at) => (matrix[at * (rows.length + 1)] += penalty / weight));
    const system = factorWithRidge(matrix, rows.length);
    const solved = covariates.map((column) => column.slice());
    for (const column of solved) solveCholesky(system, rows.length, column);
    return {
      penalty,
      weights,
      system,
      solved,
      schur: factorWithRidge(flatten(innerProducts(covariates, solved)), covariates.length),
    };
  }
}
