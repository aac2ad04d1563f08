import { mean, range, sum } from '../../math/vectors.js';
import { FAMILIES } from './families.js';
import type { Task } from './learner.js';

/** The chance that a case scores above a control. Ties count half. */
function areaUnderCurve(outcome: Float64Array, scores: Float64Array): number {
  const order = range(outcome.length).sort((first, second) => scores[first] - scores[second]);
  let [controlsBelow, pairs] = [0, 0];
  for (let start = 0, end = 0; start < order.length; start = end) {
    let cases = 0;
    do cases += outcome[order[end++]];
    while (end < order.length && scores[order[end]] === scores[order[start]]);
    pairs += cases * (controlsBelow + (end - start - cases) / 2);
    controlsBelow += end - start - cases;
  }
  return pairs / controlsBelow / sum(outcome);
}

/** Means over the observations, but for `rmse` and `auc`. */
export function accuracyOf({ outcome, family }: Pick<Task, 'outcome' | 'family'>, means: Float64Array): Record<string, number> {
  const average = (loss: (seen: number, fitted: number) => number): number => mean(outcome.map((seen, row) => loss(seen, means[row])));
  return {
    rmse: Math.sqrt(average((seen, fitted) => (seen - fitted) ** 2)),
    deviance: average((seen, fitted) => FAMILIES[family].deviance(seen, fitted)),
    ...(family === 'binomial' && { misclassified: average((seen, fitted) => Number(Number(fitted > 0.5) !== seen)), auc: areaUnderCurve(outcome, means) }),
  };
}
