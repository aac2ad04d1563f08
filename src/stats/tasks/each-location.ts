import { onThisThread } from './executors.js';
import { mapBatches } from './map.js';
import type { TaskContext } from './run-task.js';

const LOCATIONS_A_BATCH = 256;

/**
 * Visits every location in ascending order, on this thread. Nothing is kept, so `visit` may write
 * its results in place. It suits maps that are as large as the data, and quickly made again.
 */
export function eachLocation(
  context: TaskContext,
  { key, count }: { key: string; count: number },
  visit: (location: number) => void,
): Promise<void> {
  const visitBatch = (start: number, length: number): void => {
    for (let location = start; location < start + length; location++) visit(location);
  };
  return mapBatches(context, {
    key,
    count,
    checkpoint: 'none',
    executor: onThisThread(visitBatch, { batchSize: LOCATIONS_A_BATCH }),
    merge: () => {},
  });
}
