import type { DataMatrix, Laplacian, LaplacianSolver, MatrixSource } from './data-matrix.js';
import type { Resampler, ShuffledModel } from './linear-model.js';
import type { GatedImages, Smoothed, Window } from './local-linear.js';
import type { MultiplierModel, Multipliers, MultiplierStatistics } from './multiplier-model.js';
import type { Reduction } from './reductions.js';
import type { Routine, RoutineRunner } from './routine.js';
import type { MisfitModel, MisfitResampler } from './signal/misfit.js';
import type { SignalFitter, SignalModel } from './signal/signal-model.js';

export type DeviceName = 'cpu' | 'webgpu' | 'cuda';

/** Where heavy work runs. Models see only this, so they never know which device they have. */
export interface Device {
  readonly name: DeviceName;
  readonly description: string;
  /** A GPU that is emulated on the CPU: good for tests, and very slow. */
  readonly isSoftware?: boolean;
  /** Loads a model's data once, to be refitted under many shuffles. */
  resampler(model: ShuffledModel, reductions: readonly Reduction[]): Promise<Resampler>;
  /** A whole wild bootstrap of estimates that are linear in the multipliers. */
  multiplierStatistics(
    model: MultiplierModel,
    multipliers: Multipliers,
  ): Promise<MultiplierStatistics>;
  dataMatrix(source: MatrixSource): DataMatrix;
  laplacianSolver(laplacian: Laplacian): LaplacianSolver;
  smoothGated(images: GatedImages, windows: readonly Window[]): Promise<Smoothed[]>;
  routineRunner<Input, Output>(
    routine: Routine<Input, Output>,
    input: Input,
    isOneBatch: boolean,
  ): RoutineRunner<Output>;
  signalFitter(model: SignalModel): SignalFitter;
  misfitResampler(model: MisfitModel): MisfitResampler;
  /** Starts what is slow to start, while the caller is still reading its data. */
  warmUp?(): void;
  /** Starts every thread now, so that a short timing is fair to them. */
  startThreads?(): void;
  /** Only `auto` has this: see `onBestDevice`. */
  delegate?<Result>(
    kernel: string,
    sample: Sample,
    work: (device: Device) => Promise<Result>,
  ): Promise<Result>;
  close(): Promise<void>;
}

/**
 * Runs a long loop over one kernel. Under `auto`, the device that does the sample fastest gets it.
 * If that is a GPU and it fails, `work` is called again with the CPU, and should do what is left.
 */
export function onBestDevice<Result>(
  device: Device,
  kernel: string,
  sample: Sample,
  work: (device: Device) => Promise<Result>,
): Promise<Result> {
  return device.delegate ? device.delegate(kernel, sample, work) : work(device);
}

/** Loads the piece on a device. */
export type Sample = (device: Device) => Promise<{
  /** Results that every device should agree on. */
  values(): Promise<ArrayLike<number>>;
  /** Keeps the device busy for a moment. Gives how many items, such as shuffles or voxels, it did. */
  round(): Promise<number>;
  release(): void;
}>;
