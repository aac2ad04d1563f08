// Where a task's batches are computed: on this thread, on all CPU threads, or by a device's kernel.
import type { Batcher, Batching } from '../../compute/batches.js';
import { type Device, onBestDevice, type Sample } from '../../compute/device.js';
import type { Routine } from '../../compute/routine.js';
import type { ModelContext } from '../context.js';

/** An item's result must depend on its index alone, never on its batch. */
export interface Executor<Output> {
  /** Sets up what computes batches, passes it to `use`, and frees it. After a GPU fails it calls `use` again. */
  lend(use: (batcher: Batcher<Output>) => Promise<void>, itemsLeft: number): Promise<void>;
}

export interface LoadedKernel<Output> extends Batcher<Output> {
  dispose(): void;
}

export function onThisThread<Output>(
  run: Batcher<Output>['run'],
  { batchSize = 1, concurrency = 1 }: Partial<Batching> = {},
): Executor<Output> {
  return { lend: (use) => use({ batchSize, concurrency, run }) };
}

export function onThreads<Input, Output>(
  context: Pick<ModelContext, 'device' | 'cpu'>,
  routine: Routine<Input, Output>,
  input: Input,
  batchSize = 1,
): Executor<Output> {
  return {
    async lend(use, itemsLeft) {
      const device = await (context.cpu?.() ?? context.device(0));
      await use({ batchSize, ...device.routineRunner(routine, input, itemsLeft <= batchSize) });
    },
  };
}

/** Under `auto`, the device that does the sample fastest gets the work. If a GPU fails, the CPU does the rest. */
export function onDevice<Output>(
  device: Device,
  { kernel, sample }: { kernel: string; sample: Sample },
  load: (chosen: Device) => LoadedKernel<Output>,
): Executor<Output> {
  return {
    lend: (use) =>
      onBestDevice(device, kernel, sample, (chosen) => {
        const loaded = load(chosen);
        return use(loaded).finally(() => loaded.dispose());
      }),
  };
}
