// The two fits that ./signal-fitter.ts asks of a GPU. ./shader-steps.ts gives each voxel an
// invocation of one shader, and ./operation-steps.ts chains operations on whole batches.
import type { LikelihoodModel, LogLinearModel } from '../../signal/signal-model.js';

/** Signals over their scale, and weights that are 0 where a value is missing. Both [measurement][voxel]. */
export interface Batch {
  voxels: number;
  signal: Float32Array;
  weight: Float32Array;
}

export interface LikelihoodBatch extends Batch {
  /** [voxel]: the parameters or their roots, the log variance if it is given, and the count of measurements. */
  starts: Float32Array;
  sigmaIsGiven: boolean;
  mostSteps: number;
}

export interface SignalSteps {
  /** The most voxels in a batch. */
  readonly batchSize: number;
  /** [voxel]: the parameters, the residual sum of squares, and 1 if float32 could solve it. */
  fitLogLinear(model: LogLinearModel, batch: Batch): Promise<Float32Array>;
  /** [voxel]: the parameters, the log variance, the log-likelihood and the status. */
  fitLikelihood(model: LikelihoodModel, batch: LikelihoodBatch): Promise<Float32Array>;
}

/** With a pivot below this share of the weights' sum, a log-linear fit needs float64. */
export const LEAST_PIVOT_SHARE = 1e-4;
/** Float32 overflows early, so exponents are kept where squares of the result stay finite. */
export const EXPONENTS = { least: -30, greatest: 12 };
/** The rounding error of a mean, as a share of the scale, and of each term of the log-likelihood. */
export const ROUNDING = 5e-7;
/** With a pivot of the information below this, a likelihood is too flat for float32 to find its top. */
export const LEAST_CURVATURE = 0.05;
/** Those that a GPU takes. The few voxels that need more would hold up all the others. */
export const MOST_STEPS = 64;
