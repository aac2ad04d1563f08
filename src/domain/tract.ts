import type { Rows } from '../math/matrices.js';

/** One tract's profiles. */
export interface Tract {
  name: string;
  /** As the user's file numbers them, ascending. */
  nodes: Float64Array;
  /** Each node's arc length, ascending; or its number, where no length is known. */
  positions: Float64Array;
  /** For each metric, one row an observation of the study. NaN is missing, and a whole row may be. */
  metrics: Map<string, Rows>;
}

export function hasValues(profile: Float64Array): boolean {
  return profile.some((value) => !Number.isNaN(value));
}

/** Each node's share of the tract, in sums that stand for integrals. Even nodes have equal shares. */
export function nodeShares(positions: Float64Array): Float64Array {
  const last = positions.length - 1;
  const widths = positions.map((_, node) => {
    const before = Math.max(0, node - 1);
    const after = Math.min(last, node + 1);
    return last === 0 ? 1 : (positions[after] - positions[before]) / (after - before);
  });
  const total = widths.reduce((sum, width) => sum + width);
  return widths.map((width) => width / total);
}

/** A copy with gaps bridged by straight lines, and missing ends held level. */
export function bridgeGaps(profile: Float64Array, positions: Float64Array): Float64Array {
  const filled = profile.slice();
  let before = -1;
  for (let node = 0; node < profile.length; node++) {
    if (Number.isNaN(profile[node])) continue;
    if (before < 0) filled.fill(profile[node], 0, node);
    for (let gap = before + 1; before >= 0 && gap < node; gap++) {
      const share = (positions[gap] - positions[before]) / (positions[node] - positions[before]);
      filled[gap] = profile[before] + share * (profile[node] - profile[before]);
    }
    before = node;
  }
  return filled.fill(profile[before] ?? NaN, before + 1);
}
