// The usual forms of long work. All go through `runTask`.
import type { Warn } from '../../common/errors.js';
import { ShareDone } from '../../common/ledger.js';
import type { Routine } from '../../compute/routine.js';
import type { ModelContext } from '../context.js';
import { type Executor, onThisThread, onThreads } from './executors.js';
import { isKept, runTask, type Task, type TaskContext } from './run-task.js';

type Batch<Output> = [output: Output, start: number, count: number];

/**
 * Passes the output of every batch to `merge`, in any order, whichever process made it. An output
 * must be plain data and hold all that its batch found, and `merge` must not change it.
 */
export async function mapBatches<Output>(
  context: TaskContext,
  task: Task & { executor: Executor<Output>; merge: (...batch: Batch<Output>) => void },
): Promise<void> {
  const keepsOutputs = isKept(context, task);
  const [, ...earlier] = await runTask<Output, Batch<Output>[]>(context, {
    ...task,
    empty: () => [],
    add(batches, ...batch) {
      task.merge(...batch);
      if (keepsOutputs) batches.push(batch);
    },
  });
  for (const batch of earlier.flat()) task.merge(...batch);
}

async function inOrder<Result>(
  context: TaskContext,
  task: Task,
  executor: Executor<Result>,
): Promise<Result[]> {
  const results = new Array<Result>(task.count);
  await mapBatches(context, {
    ...task,
    executor,
    merge: (result, item) => (results[item] = result),
  });
  return results;
}

/** A result for each item, from a routine of one item at a time, on all threads. */
export function mapOnThreads<Input, Result>(
  context: TaskContext & Pick<ModelContext, 'device' | 'cpu'>,
  task: Task,
  routine: Routine<Input, Result>,
  input: Input,
): Promise<Result[]> {
  return inOrder(context, task, onThreads(context, routine, input));
}

/**
 * A result for each item, from this thread. An item must change nothing outside itself, and warn
 * only through the function that it is given: a run that resumes does not do it again.
 */
export async function mapItems<Result>(
  context: TaskContext & Pick<ModelContext, 'warn'>,
  task: Task & { concurrency?: number },
  work: (item: number, warn: Warn) => Promise<Result> | Result,
): Promise<Result[]> {
  const withWarnings = async (item: number): Promise<{ result: Result; warnings: string[] }> => {
    const warnings: string[] = [];
    return { result: await work(item, (message) => void warnings.push(message)), warnings };
  };
  const items = await inOrder(context, task, onThisThread(withWarnings, task));
  for (const { warnings } of items) for (const message of warnings) context.warn(message);
  return items.map(({ result }) => result);
}

/**
 * Does parts that need none of each other's results, such as contrasts, one after another. Each has
 * tasks of its own. A shard does its share of every part before it stops.
 */
export async function independently<Part, Result>(
  { ledger }: Pick<TaskContext, 'ledger'>,
  parts: readonly Part[],
  work: (part: Part, index: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let stop: ShareDone | undefined;
  for (const [index, part] of parts.entries()) {
    const run = (): Promise<Result> => work(part, index);
    try {
      results.push(await (ledger && !ledger.isInTask ? ledger.inBranch(index, run) : run()));
    } catch (error) {
      if (!(error instanceof ShareDone)) throw error;
      stop = error;
    }
  }
  if (stop) throw stop;
  return results;
}
