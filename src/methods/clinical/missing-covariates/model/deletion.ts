// How far each part of the model moves without one subject, in one step (Shi 2008, chapter 2).
import { solved } from '../../../../math/linear/cholesky.js';
import { flatten } from '../../../../math/matrices.js';
import { dot } from '../../../../math/vectors.js';
import { PARTS, type Regression, termOf } from './chain.js';
import { expectation } from './completions.js';
import type { ChainFit } from './fit.js';

/** Cook's distance and the fall in twice Q, for each of PARTS. */
export type DeletionMeasures = Record<'cook' | 'fall', number[]>;

export function caseDeletion({
  chain,
  parameters,
  completions,
  scores,
  curvature,
}: ChainFit): (subject: number) => DeletionMeasures {
  const objective = (regression: Regression, at: Float64Array): number =>
    completions.reduce(
      (sum, completion, subject) =>
        sum +
        expectation(completion, (values) => termOf(regression, subject, values, at).logDensity),
      0,
    );
  const maxima = chain.regressions.map((regression) => objective(regression, parameters));
  const blocks = chain.regressions.map(({ start, size }) =>
    flatten(curvature.slice(start, start + size).map((row) => row.subarray(start, start + size))),
  );
  return (subject) => {
    const cook = PARTS.map(() => 0);
    const fall = PARTS.map(() => 0);
    chain.regressions.forEach((regression, which) => {
      const { start, size } = regression;
      const part = PARTS.indexOf(regression.part);
      const score = scores[subject].subarray(start, start + size);
      const without = parameters.slice();
      const move = solved(blocks[which], score.slice());
      move.forEach((change, at) => (without[start + at] -= change));
      cook[part] += dot(move, score);
      fall[part] += 2 * (maxima[which] - objective(regression, without));
    });
    return { cook, fall };
  };
}
