// Joins two resamplings of one map, so that a finding must hold under both.
import { range } from '../../math/vectors.js';
import type { PValues, TestedMap } from './corrections.js';

function larger(first: PValues, second: PValues): PValues {
  return {
    p: first.p.map((p, at) => Math.max(p, second.p[at])),
    logp: first.logp.map((logp, at) => Math.min(logp, second.logp[at])),
  };
}

/** Raises each maximum to the other distribution's at the same quantile. Their order stays, so they can still be pooled shuffle by shuffle. */
function raisedMaxima(first: Float64Array, second: Float64Array): Float64Array {
  const ascending = second.toSorted();
  const raised = first.slice();
  range(first.length)
    .sort((one, other) => first[one] - first[other])
    .forEach((shuffle, rank) => {
      const match = Math.ceil(((rank + 1) * second.length) / first.length) - 1;
      raised[shuffle] = Math.max(first[shuffle], ascending[match]);
    });
  return raised;
}

export function largerP(first: TestedMap, second: TestedMap): TestedMap {
  const familyWise = [...first.familyWise].map(([name, { scores, nullMaxima }]) => {
    const others = second.familyWise.get(name)!.nullMaxima;
    return [name, { scores, nullMaxima: raisedMaxima(nullMaxima, others) }] as const;
  });
  return {
    ...first,
    uncorrected: larger(first.uncorrected, second.uncorrected),
    pooled: first.pooled && second.pooled && larger(first.pooled, second.pooled),
    familyWise: new Map(familyWise),
  };
}
