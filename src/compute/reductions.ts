// The ways in which a resampled map is reduced to one number, its maximum.

/** `degree` neighbours for each location, one after another. The index `size` means none. */
export interface Neighbours {
  size: number;
  degree: number;
  indices: Int32Array;
  /** Each location's share of a cluster's extent, where that is not 1. */
  areas?: Float64Array;
}

export interface TfceSettings {
  heightPower: number;
  extentPower: number;
  /** Sum over heights this far apart, instead of integrating. */
  step?: number;
}

export type Reduction =
  | { kind: 'peak' }
  | ({ kind: 'tfce'; neighbours: Neighbours } & TfceSettings)
  | { kind: 'cluster-size' | 'cluster-mass'; neighbours: Neighbours; threshold: number };

/** Past this many steps a stepped sum continues as an integral, which is then as good. */
export const TABLED_STEPS = 4096;

/** Entry k is the sum of height^power × step over the first k steps. */
export function steppedSums(step: number, heightPower: number): Float64Array {
  const sums = new Float64Array(TABLED_STEPS + 1);
  for (let count = 1; count <= TABLED_STEPS; count++) {
    sums[count] = sums[count - 1] + (count * step) ** heightPower * step;
  }
  return sums;
}
