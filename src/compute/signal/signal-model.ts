// What a device needs in order to fit a signal model to each voxel's series of measurements.

/** One value a voxel, of which some can be had at a time. NaN and infinities are missing. */
export interface Sliceable {
  readonly length: number;
  subarray(start: number, end: number): Column;
}

/** The same, all in memory, in any storage type. */
export interface Column extends Sliceable, ArrayLike<number> {}

/** Least squares on the logarithm of the signal over its greatest value. */
export interface LogLinearModel {
  kind: 'log-linear';
  /** One row a measurement. The first column is ones, and no entry is beyond ±1. */
  design: number[][];
  /** The first pass is weighted by the squared signal. */
  startsWeighted: boolean;
  /** Further passes, each weighted by the square of the last one's prediction. */
  reweightings: number;
  /** Low signal is raised to this share of the voxel's greatest, or to `highestFloor` if that is lower. */
  floorShare: number;
  highestFloor: number;
}

export const NOISES = ['rician', 'shifted-normal', 'normal'] as const;
export type Noise = (typeof NOISES)[number];

/** The signal over its scale is the sum, over terms, of factor × curve(design × parameters). */
export interface SignalLink {
  curve: 'exp' | 'identity';
  terms: { factor: number; design: number[][] }[];
  /** Only the signal's size is measured, even under normal noise. */
  magnitude: boolean;
}

/** Maximum likelihood for the parameters and, unless it is given, the noise level. */
export interface LikelihoodModel extends SignalLink {
  kind: 'likelihood';
  noise: Noise;
  /**
   * Parameters that must not be negative: one index, or the six of a tensor. Each block is fitted as
   * the square of a free number or symmetric matrix, and its start is given as that root.
   */
  squares: number[][];
  maxIterations: number;
}

export type SignalModel = LogLinearModel | LikelihoodModel;

export interface SignalData<Signal extends Sliceable = Column> {
  /** One column a measurement. */
  signals: Signal[];
  /** The rest is for likelihood models. One column a parameter. */
  starts?: Column[];
  scale?: Column;
  sigma?: Column;
  /** One column a measurement; by default ones. */
  weights?: Column[];
}

/** The same data, with every column changed alike. */
export function mapColumns<Signal extends Sliceable>(
  { signals, starts, scale, sigma, weights }: SignalData<Signal>,
  change: (column: Signal | Column) => Column,
): SignalData {
  return {
    signals: signals.map(change),
    starts: starts?.map(change),
    scale: scale && change(scale),
    sigma: sigma && change(sigma),
    weights: weights?.map(change),
  };
}

export const STATUS = { converged: 0, unfinished: 1, unfitted: 2 } as const;

/** What a fit gives for each voxel after its parameters, in this order. */
export const FIT_FACTS = [
  'scale',
  /** For a log-linear fit, from the signal's residuals and their degrees of freedom. */
  'sigma',
  /** Without the terms that depend on the data alone. 0 for a log-linear fit. */
  'logLikelihood',
  'status',
  /** How many measurements are missing, zero or negative. */
  'flaws',
] as const;

export interface SignalFitter {
  /** The most voxels in one call. */
  readonly batchSize: number;
  readonly concurrency: number;
  /** Has read `data` when it returns. Writes to one column for each parameter, then one for each of `FIT_FACTS`. */
  fit(data: SignalData, results: Float64Array[]): Promise<void>;
  dispose(): void;
}

// The optimiser's rules, the same on every device. ./cpu/assembly/signal repeats them.

/** Noise is never taken to be below this share of the scale, so that exact fits end. */
export const LEAST_SIGMA = 1e-5;
export const NEWTON = {
  /** A fit ends when a step would raise the log-likelihood by under half of this. */
  tolerance: 1e-6,
  /** If that step is longer than this, the likelihood is flat and there is no estimate. */
  settledStep: 0.03,
  longestStep: 2,
  firstDamping: 1e-5,
  dampingFactor: 16,
  /** Damping below the first is dropped; below the second it cannot hide a slope. */
  leastDamping: 1e-9,
  slightDamping: 1e-6,
} as const;
