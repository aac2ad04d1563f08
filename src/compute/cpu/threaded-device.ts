import type { Laplacian, LaplacianSolver } from '../data-matrix.js';
import type { GatedImages, Smoothed, Window } from '../local-linear.js';
import type { Routine, RoutineRunner } from '../routine.js';
import { CpuLaplacianSolver } from './laplacian.js';
import { smoothOnThreads } from './local-linear.js';
import { RoutinePool } from './routine-pool.js';
import { Threads } from './threads.js';

/** The work that every device leaves to the CPU. */
export class ThreadedDevice {
  readonly threads: Threads;
  private readonly routines: RoutinePool;

  constructor(threadCount: number) {
    this.threads = new Threads(threadCount);
    this.routines = new RoutinePool(threadCount);
  }

  laplacianSolver(laplacian: Laplacian): LaplacianSolver {
    return new CpuLaplacianSolver(this.threads, laplacian);
  }

  smoothGated(images: GatedImages, windows: readonly Window[]): Promise<Smoothed[]> {
    return smoothOnThreads(this.threads, images, windows);
  }

  routineRunner<Input, Output>(
    routine: Routine<Input, Output>,
    input: Input,
    isOneBatch: boolean,
  ): RoutineRunner<Output> {
    return this.routines.runner(routine, input, isOneBatch);
  }

  startThreads(): void {
    this.threads.startWorkers();
  }

  async close(): Promise<void> {
    await Promise.all([this.threads.close(), this.routines.close()]);
  }
}
