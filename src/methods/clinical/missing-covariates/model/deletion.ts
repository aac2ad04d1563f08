// How far each part of the model moves without one subject, in one step (Shi 2008, chapter 2).
import { solved } from '../../../../math/linear/cholesky.js';
import { flatten, type Rows, zeros } from '../../../../math/matrices.js';
import { dot } from '../../../../math/vectors.js';
import { PARTS, termOf } from './chain.js';
import { expectation } from './completions.js';
import type { ChainFit } from './fit.js';

/** Cook's distance and the fall in twice Q. Each is [part][subject]. */
export function deletionMeasures({
  chain,
  parameters,
  completions,
  scores,
  curvature,
}: ChainFit): Record<'cook' | 'fall', Rows> {
  const [cook, fall] = [0, 1].map(() => zeros(PARTS.length, scores.length));
  for (const regression of chain.regressions) {
    const { start, size } = regression;
    const part = PARTS.indexOf(regression.part);
    const block = flatten(
      curvature.slice(start, start + size).map((row) => row.subarray(start, start + size)),
    );
    const objective = (at: Float64Array): number =>
      completions.reduce(
        (sum, completion, subject) =>
          sum +
          expectation(completion, (values) => termOf(regression, subject, values, at).logDensity),
        0,
      );
    const best = objective(parameters);
    scores.forEach((whole, subject) => {
      const score = whole.subarray(start, start + size);
      const without = parameters.slice();
      const move = solved(block, score.slice());
      move.forEach((change, at) => (without[start + at] -= change));
      cook[part][subject] += dot(move, score);
      fall[part][subject] += 2 * (best - objective(without));
    });
  }
  return { cook, fall };
}
