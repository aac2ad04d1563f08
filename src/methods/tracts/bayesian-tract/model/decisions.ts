// From an effect's draws to its band, and to the nodes where it matters.
import { zeros } from '../../../../math/matrices.js';
import { dot, range } from '../../../../math/vectors.js';
import { stepRoughness } from '../../../../stats/resampling/curves/t-process.js';
import type { EffectDraws } from './effect-draws.js';

export interface CurvePosterior {
  /** The posterior mean and SD of each node. */
  effect: Float64Array;
  se: Float64Array;
  /** Each draw's largest distance from the mean, in SDs. A quantile of these makes the band (Crainiceanu et al. 2007). */
  maxima: Float64Array;
  /** Of the draws along the tract, as `roughnessCritical` takes it. */
  roughness: number;
}

export function summariseCurve(draws: EffectDraws, nodes: Int32Array): CurvePosterior {
  const [effect, se] = zeros(2, nodes.length);
  const values = new Float64Array(draws.count);
  const maxima = new Float64Array(draws.count);
  const previous = new Float64Array(draws.count);
  let roughness = 0;
  nodes.forEach((node, at) => {
    const centre = (effect[at] = draws.atNode(node, values));
    let squares = 0;
    for (let draw = 0; draw < values.length; draw++) squares += (values[draw] - centre) ** 2;
    const spread = (se[at] = Math.sqrt(squares / values.length));
    for (let draw = 0; draw < values.length; draw++) {
      values[draw] = (values[draw] - centre) / spread;
      maxima[draw] = Math.max(maxima[draw], Math.abs(values[draw]));
    }
    if (at > 0) roughness += stepRoughness(dot(values, previous) / values.length);
    previous.set(values);
  });
  return { effect, se, maxima, roughness };
}

/** Each node's posterior probability that the effect is further than `negligible` from 0. */
export function probabilitiesBeyond(
  draws: EffectDraws,
  nodes: Int32Array,
  negligible: number,
): Float64Array {
  const values = new Float64Array(draws.count);
  return Float64Array.from(nodes, (node) => {
    draws.atNode(node, values);
    let beyond = 0;
    for (let draw = 0; draw < values.length; draw++)
      beyond += +(Math.abs(values[draw]) > negligible);
    return beyond / values.length;
  });
}

/**
 * The least probability that is declared, by the rule of Müller et al. (2004): the largest set whose
 * posterior expected share of false discoveries is at most `alpha`. Infinite if there is none.
 */
export function posteriorFdrThreshold(probabilities: readonly number[], alpha: number): number {
  const falling = Float64Array.from(probabilities).sort().reverse();
  let threshold = Infinity;
  let expectedFalse = 0;
  for (const at of range(falling.length)) {
    expectedFalse += 1 - falling[at];
    const endsTies = falling[at] !== falling[at + 1];
    if (endsTies && expectedFalse <= (alpha + 1e-12) * (at + 1)) threshold = falling[at];
  }
  return threshold;
}
