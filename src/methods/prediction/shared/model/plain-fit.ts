// The GLM on the covariates alone.
import { solved } from '../../../../math/linear/cholesky.js';
import { flatten, innerProducts, multiplyVector, transpose } from '../../../../math/matrices.js';
import { addScaled, pickFrom } from '../../../../math/vectors.js';
import { BOUNDED_FAMILIES } from '../../../../stats/families.js';
import type { Task, TrainingSet } from './learner.js';

const MOST_STEPS = 25;
/** A fit has converged if its last step moved no linear predictor by more than this. */
const SETTLED_CHANGE = 1e-6;

/** `means` are for every observation. There is no maximum if a covariate separates the outcomes. */
export function fitCovariates(
  { outcome, family: name, covariates }: Task,
  set: TrainingSet,
): { effects: Float64Array; means: Float64Array; converged: boolean } {
  const family = BOUNDED_FAMILIES[name];
  const setColumns = covariates.map((column) => pickFrom(column, set));
  const values = pickFrom(outcome, set);
  const byObservation = transpose(covariates);
  // Counts start from their own logarithms, as a step from 0 could overflow.
  let predictor: Float64Array = values.map((value) =>
    name === 'poisson' ? Math.log(value + 0.5) : 0,
  );
  let effects: Float64Array = new Float64Array(setColumns.length);
  let converged = true;
  for (let step = 0; step < (name === 'gaussian' ? 1 : MOST_STEPS); step++) {
    const weights = predictor.map((value) => family.variance(family.mean(value)));
    const weighted = setColumns.map((column) => column.map((value, at) => value * weights[at]));
    effects = multiplyVector(
      weighted,
      predictor.map((value, at) => value + (values[at] - family.mean(value)) / weights[at]),
    );
    solved(flatten(innerProducts(weighted, setColumns)), effects);
    const before = predictor;
    predictor = new Float64Array(set.length);
    setColumns.forEach((column, at) => addScaled(predictor, effects[at], column));
    converged =
      name === 'gaussian' ||
      predictor.every((value, at) => Math.abs(value - before[at]) < SETTLED_CHANGE);
  }
  return {
    effects,
    converged,
    means: multiplyVector(byObservation, effects).map((value) => family.mean(value)),
  };
}

/** Adds to `fromImages` the least-squares fit of what it leaves. */
export function completeFit(
  task: Task,
  set: TrainingSet,
  fromImages: Float64Array,
): { effects: Float64Array; means: Float64Array } {
  const { effects, means } = fitCovariates(
    { ...task, outcome: task.outcome.map((value, row) => value - fromImages[row]) },
    set,
  );
  addScaled(means, 1, fromImages);
  return { effects, means };
}
