import { setImmediate } from 'node:timers/promises';
import { inBatches } from '../batches.js';
import type { Routine, RoutineJob } from '../routine.js';
import type { RoutineMessage } from './routine-worker.js';
import { OrderedWorker } from './threads.js';

/** A worker takes some 200 ms to load a model, so work starts here and moves once it has taken this. */
const WORTH_WORKERS_MS = 400;

/** Jobs must not overlap. */
export class RoutinePool {
  private readonly workers: OrderedWorker<RoutineMessage, unknown>[] = [];
  private milliseconds = 0;

  constructor(private readonly count: number) {}

  async run<Input, Output>(
    routine: Routine<Input, Output>,
    job: RoutineJob<Input, Output>,
  ): Promise<void> {
    const { input, total, batchSize } = job;
    let next = 0;
    let batch = undefined as ((start: number, count: number) => Output) | undefined;
    while (
      next < total &&
      (this.count === 1 || this.milliseconds < WORTH_WORKERS_MS || total <= batchSize)
    ) {
      const count = Math.min(batchSize, total - next);
      const began = performance.now();
      job.take((batch ??= routine.prepare(input))(next, count), next, count);
      this.milliseconds += performance.now() - began;
      next += count;
      // Lets signals and progress bars through.
      await setImmediate();
    }
    if (next === total) return;
    while (this.workers.length < this.count)
      this.workers.push(new OrderedWorker('routine-worker.js'));
    for (const { worker } of this.workers) worker.postMessage({ home: routine.home, input });
    await inBatches(
      total - next,
      { batchSize, concurrency: this.count + 1 },
      async (start, count) => {
        const output = await OrderedWorker.freest(this.workers)!.run([next + start, count]);
        job.take(output as Output, next + start, count);
      },
    );
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map(({ worker }) => worker.terminate()));
  }
}
