import { noProgress } from '../common/progress.js';
import { type DeviceRequest, LazyDevice } from '../compute/open-device.js';
import type { ModelContext } from '../stats/context.js';

/** Runs a model outside a pipeline. Its warnings come back with its result. */
export async function withContext<Result>(
  machine: DeviceRequest & { seed: number },
  work: (context: ModelContext) => Promise<Result>,
): Promise<Result & { warnings: string[] }> {
  const lazy = new LazyDevice(machine);
  const warnings = new Set<string>();
  const warn = (message: string): void => void warnings.add(message);
  const result = await work({
    device: lazy.lender(warn),
    seed: machine.seed,
    warn,
    progress: noProgress,
  }).finally(lazy.close);
  return { ...result, warnings: [...warnings] };
}
