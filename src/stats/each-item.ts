import type { Routine } from '../compute/routine.js';
import type { ModelContext } from './context.js';

/** Runs a routine of one item at a time on all threads, and gives its results in order. */
export async function eachItem<Input, Result>(
  task: string,
  routine: Routine<Input, Result>,
  input: Input,
  total: number,
  context: ModelContext,
): Promise<Result[]> {
  const results: Result[] = [];
  if (total === 0) return results;
  let done = 0;
  context.progress(task, done, total);
  await (
    await context.device(0)
  ).inParallel(routine, {
    input,
    total,
    batchSize: 1,
    take(result, item) {
      results[item] = result;
      context.progress(task, ++done, total);
    },
  });
  return results;
}
