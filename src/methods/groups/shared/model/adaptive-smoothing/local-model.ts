/** The locations that one location borrows from. Each weight includes its neighbour's precision. */
export interface Neighbourhood {
  centre: number;
  count: number;
  members: Int32Array;
  weights: Float64Array;
}

/** `plain` is the sandwich itself. The others allow for small samples; `score` is for the score test. */
export type CovarianceKind = 'plain' | 'df' | 'mancl-derouen' | 'score';

/** A model that can be fitted to a weighted neighbourhood. */
export interface LocalModel {
  readonly parameters: number;
  /** 0 where a location has no fit. */
  readonly precision: Float64Array;
  /** Overwrites `estimate`, which holds the last scale's. False if there is none. */
  estimate(around: Neighbourhood, estimate: Float64Array): boolean;
  /** Writes the lower triangle, given every location's estimate. False if it is unknown. */
  covariance(
    around: Neighbourhood,
    estimates: Float64Array,
    kind: CovarianceKind,
    target: Float64Array,
  ): boolean;
}
