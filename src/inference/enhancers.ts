// An enhancer scores the evidence at each location. It has two forms that agree: a float64 map of
// the observed data, and the reduction by which a device finds a resampled map's greatest score.
import type { Neighbours, Reduction } from '../compute/reductions.js';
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
  return values.reduce((best, value) => (value > best ? value : best), -Infinity);
}

export function enhanceHeights(
  correction: FamilyWiseCorrection,
  heights: Float64Array,
  twoSided: boolean,
  neighbours: Neighbours,
  settings: InferenceSettings,
): Enhanced {
  const sizes = twoSided ? heights.map(Math.abs) : heights;
  if (correction === 'fwe') return { reduction: { kind: 'peak' }, scores: sizes };

  if (correction === 'tfce') {
    const { tfceHeight: heightPower, tfceExtent: extentPower, tfceStep } = settings;
    const step = tfceStep === 'fsl' ? Math.max(0, greatest(sizes)) / FSL_STEPS : tfceStep;
    const reduction = { kind: correction, neighbours, heightPower, extentPower, step };
    const scores = enhance(heights, neighbours, reduction);
    if (twoSided) {
      const negative = enhance(
        heights.map((height) => -height),
        neighbours,
        reduction,
      );
      negative.forEach((score, location) => (scores[location] += score));
    }
    return { reduction, scores };
  }

  const threshold = settings.clusterThreshold;
  const sides = Int8Array.from(heights, (height, at) =>
    sizes[at] > threshold ? Math.sign(height) : 0,
  );
  const scores = new Float64Array(heights.length);
  for (const members of findClusters(sides, neighbours)) {
    const score = members.reduce(
      (sum, at) =>
        sum + (neighbours.areas?.[at] ?? 1) * (correction === 'cluster-mass' ? sizes[at] : 1),
      0,
    );
    for (const location of members) scores[location] = score;
  }
  return { reduction: { kind: correction, neighbours, threshold }, scores };
}
