// Chooses a tuning value, and measures the error of the whole procedure on subjects that it has not seen.
import { noProgress, type Progress } from '../../../../common/progress.js';
import { indicesWhere, mean, positionsByLabel, range } from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { BOUNDED_FAMILIES } from '../../../../stats/families.js';
import { mapItems } from '../../../../stats/tasks/map.js';
import type { Learner, Task, TrainingSet } from './learner.js';

export function without(folds: Int32Array, ...left: number[]): TrainingSet {
  return indicesWhere(folds.length, (row) => !left.includes(folds[row]));
}

const ALIKE = 0.01;

class Search {
  readonly errors: number[] = [];
  best = 0;
  /** A path may begin with several values that all give the simplest model. */
  private lastAlike = 0;

  constructor(private readonly learner: Learner<unknown>) {}

  get isOver(): boolean {
    return this.errors.length - Math.max(this.best, this.lastAlike) > this.learner.patience;
  }

  add(error: number): void {
    if (this.isOver) return;
    if (error < (1 - (this.learner.leastGain ?? 0)) * this.errors[this.best])
      this.best = this.errors.length;
    if (this.lastAlike === this.errors.length - 1 && Math.abs(error / this.errors[0] - 1) < ALIKE)
      this.lastAlike++;
    this.errors.push(error);
  }
}

export interface Validation {
  chosen: number;
  /** The mean deviance of each candidate that was tried. */
  curve: { value: number; error: number }[];
  /** Each observation's mean, from a fit and a choice that its fold had no part in. */
  heldOut: Float64Array;
  fits: number;
  unconverged: number;
}

/** The fit without two folds serves the inner loop of both. */
async function followPath(
  learner: Learner<unknown>,
  { outcome, family }: Task,
  folds: Int32Array,
  progress: Progress,
): Promise<Validation> {
  const { candidates } = learner;
  const members = positionsByLabel([...folds]);
  const singles = range(members.length).map((fold) => [fold]);
  const pairs =
    candidates.length > 1
      ? singles.flatMap(([fold]) => range(fold).map((other) => [fold, other]))
      : [];
  const left = [...singles, ...pairs];
  const fit = learner.start(
    left.map((leftOut) => without(folds, ...leftOut)),
    true,
  );
  const [whole, ...inner] = range(members.length + 1).map(() => new Search(learner));
  const errorOn = (fold: number, means: Float64Array): number =>
    members[fold].reduce(
      (sum, row) => sum + BOUNDED_FAMILIES[family].deviance(outcome[row], means[row]),
      0,
    );
  const predictions: Float64Array[] = [];
  let unconverged = 0;
  progress('Cross-validating', 0, candidates.length);
  for (const value of candidates) {
    if ([whole, ...inner].every(({ isOver }) => isOver)) break;
    const { means, converged } = await fit(value);
    unconverged += converged.filter((hasConverged) => !hasConverged).length;
    const held = outcome.map((_, row) => means[folds[row]][row]);
    progress('Cross-validating', predictions.push(held), candidates.length);
    whole.add(mean(outcome.map((seen, row) => BOUNDED_FAMILIES[family].deviance(seen, held[row]))));
    const errors = members.map(() => 0);
    pairs.forEach(([first, second], at) => {
      errors[first] += errorOn(second, means[singles.length + at]);
      errors[second] += errorOn(first, means[singles.length + at]);
    });
    inner.forEach((search, fold) => search.add(errors[fold]));
  }
  if (predictions.length < candidates.length)
    progress('Cross-validating', candidates.length, candidates.length);
  return {
    chosen: candidates[whole.best],
    curve: whole.errors.map((error, at) => ({ value: candidates[at], error })),
    heldOut: outcome.map((_, row) => predictions[inner[folds[row]].best][row]),
    fits: predictions.length * left.length,
    unconverged,
  };
}

/**
 * Nested cross-validation. Each candidate's fits start from those of the one before, and all folds
 * together decide where the path ends. So the path is one item, which is kept once it is complete.
 */
export async function crossValidate(
  learner: Learner<unknown>,
  task: Task,
  folds: Int32Array,
  context: ModelContext,
): Promise<Validation> {
  const [validation] = await mapItems(
    { ...context, progress: noProgress },
    { key: 'Cross-validating', count: 1, checkpoint: 'whole' },
    () => followPath(learner, task, folds, context.progress),
  );
  return validation;
}
