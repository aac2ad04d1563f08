// What a device needs in order to refit a linear model under shuffles (Freedman and Lane 1983).
import type { Workspace } from '../common/workspace.js';
import type { AdaptivePart } from './adaptive-model.js';

/** Design row j receives `signs[j]` times the residual of observation `order[j]`. */
export interface Shuffle {
  order: Int32Array;
  signs: Int8Array;
}

/** One value an observation. Called with ascending locations; valid until the next call. */
export type LocationSource = (location: number) => Float64Array;

interface Part {
  locations: Int32Array;
  /** Residuals under the null hypothesis, of length 1 (or 0), with NaN where missing. */
  residuals: LocationSource;
}

/** Locations that share one design, where a refit is a matrix product. */
export interface FixedPart extends Part {
  kind: 'fixed';
  /** Orthonormal: nuisance directions, then the tested ones. */
  basis: Float64Array[];
  df: number;
}

/** Locations with missing values, image covariates or variance groups: each is fitted alone. */
export interface VaryingPart extends Part {
  kind: 'varying';
  /** Nuisance, then tested. Each is `fixed` plus its multipliers times the images. */
  regressors: { fixed: Float64Array; multipliers: (Float64Array | undefined)[] }[];
  images: LocationSource[];
  /** No value is missing, so without images every location has the same basis. */
  complete: boolean;
  /** Each design row's variance group, numbered from 0. */
  varianceGroups?: number[];
}

export interface ShuffledModel {
  observations: number;
  /** The size of the domain. Locations that are in no part have the height NaN. */
  size: number;
  parts: (FixedPart | VaryingPart | AdaptivePart)[];
  /** The number of tested regressors. */
  tested: number;
  statistic: 't' | 'F';
  /** What maps hold: the statistic as a z score, or t itself. */
  heights: 'z' | 't';
  /** Negative heights count too, and form clusters of their own. */
  twoSided: boolean;
  /** Every shuffle's map will be asked for, and so needs room. */
  visitsMaps?: boolean;
  workspace?: Workspace;
  /** Set if the parts hold only this share of a job's locations. */
  sampledShare?: number;
}

/** Sees one shuffle's heights, in the domain's order. The array is reused afterwards. */
export type MapVisitor = (heights: Float32Array, shuffle: number) => void;

export interface Resampler {
  /** The most shuffles in one call. */
  readonly batchSize: number;
  /** How many calls at once keep the device busy. */
  readonly concurrency: number;
  /** For each reduction, its maximum under each shuffle. */
  maxima(shuffles: readonly Shuffle[], visit?: MapVisitor): Promise<Float64Array[]>;
  dispose(): void;
}

// Limits of float32, the same on every device. All are shares of a squared length of 1.

/** A residual sum of squares found by subtraction is only known down to here. */
export const SUBTRACTED_RSS_FLOOR = 1e-5;
/** One that is summed from residuals is known much further. */
export const SUMMED_RSS_FLOOR = 1e-11;
/** A regressor with less than this left after the earlier ones is dependent. */
export const DEPENDENT_SHARE = 1e-9;
/** A variance group needs this many residual degrees of freedom to have a variance. */
export const LEAST_GROUP_DF = 1e-3;

/** Passes on each weight by which an observation enters a projection of the shuffled data. */
export function forEachWeight(
  { basis }: FixedPart,
  shuffles: readonly Shuffle[],
  take: (column: number, observation: number, weight: number) => void,
): void {
  shuffles.forEach(({ order, signs }, shuffle) => {
    basis.forEach((vector, direction) => {
      const column = shuffle * basis.length + direction;
      for (let row = 0; row < order.length; row++)
        take(column, order[row], signs[row] * vector[row]);
    });
  });
}

/** Fills up the last tile with its last location, whose height is then just written again. */
export function wholeTiles(locations: Int32Array, width: number): Int32Array {
  const padded = new Int32Array(Math.ceil(locations.length / width) * width);
  padded.fill(locations[locations.length - 1]).set(locations);
  return padded;
}
