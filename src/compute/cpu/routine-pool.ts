import type { Routine, RoutineRunner } from '../routine.js';
import type { RoutineMessage } from './routine-worker.js';
import { OrderedWorker } from './threads.js';

/** A worker takes some 200 ms to load a model, so work starts here and moves once it has taken this. */
const WORTH_WORKERS_MS = 400;

export class RoutinePool {
  private readonly workers: OrderedWorker<RoutineMessage, unknown>[] = [];
  private milliseconds = 0;

  constructor(private readonly count: number) {}

  runner<Input, Output>(
    routine: Routine<Input, Output>,
    input: Input,
    isOneBatch: boolean,
  ): RoutineRunner<Output> {
    const mayMove = this.count > 1 && !isOneBatch;
    let batch: ((start: number, count: number) => Output) | undefined;
    let hasMoved = false;
    return {
      concurrency: mayMove ? this.count + 1 : 1,
      run: (start, count) => {
        if (!mayMove || this.milliseconds < WORTH_WORKERS_MS) {
          const began = performance.now();
          const output = (batch ??= routine.prepare(input))(start, count);
          this.milliseconds += performance.now() - began;
          return output;
        }
        if (!hasMoved) this.load({ home: routine.home, input });
        hasMoved = true;
        return OrderedWorker.freest(this.workers)!.run([start, count]) as Promise<Output>;
      },
    };
  }

  private load(message: RoutineMessage): void {
    while (this.workers.length < this.count)
      this.workers.push(new OrderedWorker('routine-worker.js'));
    for (const { worker } of this.workers) worker.postMessage(message);
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map(({ worker }) => worker.terminate()));
  }
}
