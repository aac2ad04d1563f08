import { mean } from '../../../../math/vectors.js';
import { BOUNDED_FAMILIES } from '../../../../stats/families.js';
import type { Task } from '../../shared/model/learner.js';

/** The chance that a case scores above a control of the same fold, as other folds have other models. Ties count half. */
function areaUnderCurve(outcome: Float64Array, scores: Float64Array, folds?: Int32Array): number {
  let pairs = 0;
  let ordered = 0;
  for (let first = 0; first < outcome.length; first++)
    for (let second = 0; outcome[first] && second < outcome.length; second++) {
      if (outcome[second] || folds?.[first] !== folds?.[second]) continue;
      pairs++;
      ordered += (1 + Math.sign(scores[first] - scores[second])) / 2;
    }
  return ordered / pairs;
}

/** Means over the observations, but for `rmse` and `auc`. */
export function accuracyOf(
  { outcome, family }: Pick<Task, 'outcome' | 'family'>,
  means: Float64Array,
  folds?: Int32Array,
): Record<string, number> {
  const average = (loss: (seen: number, fitted: number) => number): number =>
    mean(outcome.map((seen, row) => loss(seen, means[row])));
  return {
    rmse: Math.sqrt(average((seen, fitted) => (seen - fitted) ** 2)),
    deviance: average((seen, fitted) => BOUNDED_FAMILIES[family].deviance(seen, fitted)),
    ...(family === 'binomial' && {
      misclassified: average((seen, fitted) => Number(Number(fitted > 0.5) !== seen)),
      auc: areaUnderCurve(outcome, means, folds),
    }),
  };
}
