import type { DataMatrix, Laplacian, LaplacianSolver, MatrixSource } from './data-matrix.js';
import type { Resampler, ShuffledModel } from './linear-model.js';
import type { GatedImages, Smoothed, Window } from './local-linear.js';
import type { MultiplierModel, Multipliers, MultiplierStatistics } from './multiplier-model.js';
import type { Reduction } from './reductions.js';
import type { Routine, RoutineJob } from './routine.js';
import type { MisfitModel, MisfitResampler } from './signal/misfit.js';
import type { SignalFitter, SignalModel } from './signal/signal-model.js';

export type DeviceName = 'cpu' | 'webgpu' | 'cuda';

/** Where heavy work runs. Models see only this, so they never know which device they have. */
export interface Device {
  readonly name: DeviceName;
  readonly description: string;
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
  inParallel<Input, Output>(
    routine: Routine<Input, Output>,
    job: RoutineJob<Input, Output>,
  ): Promise<void>;
  signalFitter(model: SignalModel): SignalFitter;
  misfitResampler(model: MisfitModel): MisfitResampler;
  /** Starts what is slow to start, while the caller is still reading its data. */
  warmUp?(): void;
  close(): Promise<void>;
}
