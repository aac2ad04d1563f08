// An index model is the same if its indices change places or signs, or if their sum does.
import type { Rows } from '../../../../../math/matrices.js';
import { dot, argmin, range } from '../../../../../math/vectors.js';
import type { Evaluation, IndexModel } from './index-model.js';

/**
 * The splines of each ψ and then of the link, turned to match a reference on the same subjects.
 * The knots are symmetric, so reversing a function's coefficients reflects it.
 */
export function alignedFunctions(
  { ridges, link }: IndexModel,
  evaluation: Evaluation,
  reference: Pick<Evaluation, 'indices' | 'sums'>,
): Rows {
  const sign = dot(evaluation.sums, reference.sums) < 0 ? -1 : 1;
  const free = range(ridges.length);
  const matched = reference.indices.map((index) => {
    const likeness = free.map((at) => -Math.abs(dot(evaluation.indices[at], index)));
    const [twin] = free.splice(argmin(likeness), 1);
    const ridge = ridges[twin].map((value) => sign * value);
    return dot(evaluation.indices[twin], index) < 0 ? ridge.reverse() : ridge;
  });
  return [...matched, sign < 0 ? link.toReversed() : link];
}
