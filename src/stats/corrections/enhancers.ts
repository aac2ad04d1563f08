// An enhancer scores the evidence at each location. It has two forms that agree: a float64 map of
// the observed data, and the reduction by which a device finds a resampled map's greatest score.
import type { Neighbours, Reduction } from '../../compute/reductions.js';
import { findClusters } from './clusters.js';
import type { FamilyWiseCorrection, InferenceSettings } from './settings.js';
import { enhance } from './tfce.js';

export interface Enhanced {
  reduction: Reduction;
  /** Larger is stronger evidence, on either side. */
  scores: Float64Array;
}

/** FSL's randomise takes this many steps up to the observed peak. */
const FSL_STEPS = 100;

export function greatest(values: Float64Array): number {
  let best = -Infinity;
  for (let at = 0; at < values.length; at++) if (values[at] > best) best = values[at];
  return best;
}

export function scoresOf(
  reduction: Reduction,
  heights: Float64Array,
  twoSided: boolean,
): Float64Array {
  const sizes = twoSided ? heights.map(Math.abs) : heights;
  if (reduction.kind === 'peak') return sizes;
  const { neighbours } = reduction;
  if (reduction.kind === 'tfce') {
    const scores = enhance(heights, neighbours, reduction);
    if (twoSided) {
      const negative = enhance(
        heights.map((height) => -height),
        neighbours,
        reduction,
      );
      negative.forEach((score, location) => (scores[location] += score));
    }
    return scores;
  }

  const sides = Int8Array.from(heights, (height, at) =>
    sizes[at] > reduction.threshold ? Math.sign(height) : 0,
  );
  const scores = new Float64Array(heights.length);
  for (const members of findClusters(sides, neighbours)) {
    const score = members.reduce(
      (sum, at) =>
        sum + (neighbours.areas?.[at] ?? 1) * (reduction.kind === 'cluster-mass' ? sizes[at] : 1),
      0,
    );
    for (const location of members) scores[location] = score;
  }
  return scores;
}

export function enhanceHeights(
  kind: FamilyWiseCorrection,
  heights: Float64Array,
  twoSided: boolean,
  neighbours: Neighbours,
  settings: InferenceSettings,
): Enhanced {
  const { tfceHeight: heightPower, tfceExtent: extentPower, tfceStep, clusterThreshold } = settings;
  const peak = (): number => Math.max(0, greatest(scoresOf({ kind: 'peak' }, heights, twoSided)));
  const reduction: Reduction =
    kind === 'fwe'
      ? { kind: 'peak' }
      : kind === 'tfce'
        ? {
            kind,
            neighbours,
            heightPower,
            extentPower,
            step: tfceStep === 'fsl' ? peak() / FSL_STEPS : tfceStep,
          }
        : { kind, neighbours, threshold: clusterThreshold };
  return { reduction, scores: scoresOf(reduction, heights, twoSided) };
}
