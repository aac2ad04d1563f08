// What a device needs for a wild bootstrap in which each estimate is linear in the multipliers.
//
// In a draw, each row of a location's loadings times the multipliers gives one number a response.
// With D the `tested` rows of those and U the `fitted` rows, the statistic is trace(D (I - U'U)⁻¹ D').
// U is what a refit takes from the residuals, whose cross-products were made the identity.

export interface Multipliers {
  draws: number;
  /** The independent units, such as subjects or families. */
  units: number;
  /** [draw][unit]. They must not change once a device has seen them. */
  values: Float32Array;
}

export interface MultiplierModel {
  size: number;
  responses: number;
  tested: number;
  fitted: number;
  /** [tested, then fitted][response][unit]. Asked for in ascending order; valid until the next call. */
  loadings(location: number): Float64Array;
  /** Each location's weight in the sum. */
  weights: Float64Array;
  /** Draws whose statistic reaches this are counted. */
  bars: Float64Array;
}

export interface MultiplierStatistics {
  /** For each draw, over the locations. */
  sums: Float64Array;
  maxima: Float64Array;
  /** For each location, over the draws. */
  exceedances: Float64Array;
}

/** A pivot of I - U'U is known in float32 only down to here. */
export const LEAST_REFIT_PIVOT = 1e-5;

export function noStatistics(
  { size }: MultiplierModel,
  { draws }: Multipliers,
): MultiplierStatistics {
  return {
    sums: new Float64Array(draws),
    maxima: new Float64Array(draws),
    exceedances: new Float64Array(size),
  };
}

/** Adds the results of the locations from `start` on. */
export function addStatistics(
  total: MultiplierStatistics,
  start: number,
  [sums, maxima, exceedances]: readonly Float32Array[],
): void {
  for (let draw = 0; draw < total.sums.length; draw++) {
    total.sums[draw] += sums[draw];
    total.maxima[draw] = Math.max(total.maxima[draw], maxima[draw]);
  }
  total.exceedances.set(exceedances, start);
}
