// What a device needs in order to rerun multiscale adaptive smoothing (Li 2009, chapters 3 and 4)
// on sign-flipped residuals. ../methods/groups/shared/model/adaptive-smoothing is its float64 counterpart.

import type { ScratchFile } from '../common/workspace.js';

export interface Paging {
  scratchFile: () => ScratchFile;
  /** How many pages of ./paged-records.ts are in memory at once. */
  slots: number;
}

/**
 * Each location's neighbours, nearest first and itself included. Neighbour k of location d is
 * `table[bases[d] + offsets[k]]`, where `size` means none, at `distances[d × distanceStride + k]`.
 * A grid shares its offsets and distances, which keeps this small.
 */
export interface Stencil {
  size: number;
  table: Int32Array;
  bases: Int32Array;
  offsets: Int32Array;
  distances: Float64Array;
  distanceStride: number;
}

export interface Schedule {
  /** For scales 1 and up, in the stencil's unit. */
  radii: number[];
  /** A neighbour's weight is (1 - distance / radius) × exp(-dissimilarity / similarityScale)... */
  similarityScale: number;
  /** ...or 0, if that ratio is above this. */
  cutoff: number;
  /** Dissimilarity is measured by the last scale's covariance, and not by that of scale 0. */
  refreshesCovariance: boolean;
  /** About whose estimate a neighbour's residuals are taken. */
  residualsAt: 'neighbour' | 'centre';
  /** After this scale, a location stops once it strays further than `limit` from its estimate there. */
  stopping?: { after: number; limit: number };
  /** [location][neighbour]. Given, they replace the distances between estimates. */
  dissimilarities?: Float32Array;
}

/**
 * Linear estimating equations: at each location, the sum over rows of basis × residual is 0.
 * Parameter c belongs to column ⌊c / responses⌋ and response c mod `responses`. The tested are last.
 */
export interface EquationShape {
  /** Orthonormal columns, with one value a row. */
  basis: Float64Array[];
  responses: number;
  /** Each row's subject, ascending from 0. */
  subjects: number[];
  /** A location's information is its precision times one block of this side, repeated down the diagonal. */
  side: number;
  /** Whether residuals have slopes of their own. If not, they have the basis's, and a block of side 1 is 1. */
  hasSlopes: boolean;
  /** How many of the last parameters are smoothed and compared. The others count as 0. */
  compared: number;
  /** Given, the series are kept in a scratch file. */
  paging?: Paging;
}

/** One location under the null hypothesis. */
export interface NullFit {
  precision: number;
  /** The weighted sums of squares under the null and the full model. Both 0 if the dispersion is known. */
  nullSquares: number;
  fullSquares: number;
  estimates: Float64Array;
  information: Float64Array;
  /** The weighted residuals of each response, then the slopes in each column. */
  series: Float64Array[];
}

export interface AdaptivePart {
  kind: 'adaptive';
  /** The others have no weight as neighbours. */
  locations: Int32Array;
  shape: EquationShape;
  stencil: Stencil;
  schedule: Schedule;
  /** Valid until the next call. */
  nullFit(location: number): NullFit;
  /** Each row's factor in every shuffle but the first, to make up for what the null fit took. */
  enlargements: Float64Array;
  /** A score test takes its residuals about the estimate with the tested parameters at 0. */
  test: 'wald' | 'score';
  /** The quadratic form times this is F, on these degrees of freedom. */
  statisticScale: number;
  df: number;
  /** -1 for a test of the lower tail. */
  direction: number;
}

export function multipliersOf({ enlargements }: AdaptivePart, signs: Int8Array): Float64Array {
  return signs.includes(-1)
    ? enlargements.map((factor, row) => factor * signs[row])
    : enlargements.map(() => 1);
}

/** The sum of squares that is left is never taken to be under this share of the null model's. */
export const LEAST_SQUARES_SHARE = 1e-5;
/** Nor a pivot under this share of its diagonal. */
export const LEAST_PIVOT_SHARE = 1e-6;

/** What is to be found at a scale, once its estimates are known. */
export function dutiesAt(
  { radii, refreshesCovariance, stopping }: Schedule,
  scale: number,
): { keepsCovariance: boolean; keepsReference: boolean; isTested: boolean } {
  return {
    keepsCovariance: scale < radii.length && (scale === 0 || refreshesCovariance),
    keepsReference: scale === stopping?.after,
    isTested: scale === radii.length || (stopping !== undefined && scale >= stopping.after),
  };
}
