// The one loop for long work. It owns progress, pauses, checkpoints and shards.
import { type Entry, isInShare, type Ledger, stopIfShared } from '../../common/ledger.js';
import { noProgress } from '../../common/progress.js';
import { Backlog } from '../../compute/batches.js';
import { sum } from '../../math/vectors.js';
import type { ModelContext } from '../context.js';
import type { Executor } from './executors.js';

export type TaskContext = Pick<ModelContext, 'progress' | 'ledger'>;

export interface Task {
  /** Names its progress bar and its checkpoint. */
  key: string;
  /** How many independent items it has. */
  count: number;
  /**
   * `shared`, the default: shards divide the items, and each stops when its share is done.
   * `whole`: later tasks need all of the results, so each shard does all.
   * `none`: likewise, and nothing is kept, as the results are large and quickly made again.
   */
  checkpoint?: 'shared' | 'whole' | 'none';
}

/** How the outputs of batches, which come in any order, add up to plain data. */
export interface Tallying<Output, Tally> {
  empty(): Tally;
  add(tally: Tally, output: Output, start: number, count: number): void;
}

interface Checkpoint<Tally> {
  /** 1 for each item that the tally holds. */
  done: Uint8Array;
  tally: Tally;
}

const MS_BETWEEN_PAUSES = 50;

const pause = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** One that shares an item with an earlier one is left out, as a tally cannot be taken apart. */
function disjoint<Tally>(
  checkpoints: readonly Checkpoint<Tally>[],
  count: number,
): { done: Uint8Array; tallies: Tally[] } {
  const done = new Uint8Array(count);
  const tallies: Tally[] = [];
  for (const checkpoint of checkpoints.toSorted((a, b) => sum(b.done) - sum(a.done))) {
    if (checkpoint.done.length !== count) continue;
    if (checkpoint.done.some((isDone, item) => isDone && done[item])) continue;
    checkpoint.done.forEach((isDone, item) => (done[item] |= isDone));
    tallies.push(checkpoint.tally);
  }
  return { done, tallies };
}

export function isKept({ ledger }: TaskContext, { checkpoint }: Task): boolean {
  return ledger !== undefined && !ledger.isInTask && checkpoint !== 'none';
}

async function clearBacklog<Output>(
  backlog: Backlog,
  executor: Executor<Output>,
  report: (done: number, total: number) => void,
  take: (output: Output, start: number, count: number) => void,
): Promise<void> {
  const total = backlog.size;
  if (total === 0) return;
  let done = 0;
  let lastPause = performance.now();
  report(done, total);
  await executor.lend(
    (batcher) =>
      backlog.clear(batcher, async (start, count) => {
        take(await batcher.run(start, count), start, count);
        report((done += count), total);
        if (performance.now() - lastPause < MS_BETWEEN_PAUSES) return;
        // Lets timers and a request to stop through.
        await pause();
        lastPause = performance.now();
      }),
    total,
  );
}

async function asOneTask(ledger: Ledger | undefined, work: () => Promise<void>): Promise<void> {
  if (!ledger || ledger.isInTask) return work();
  ledger.isInTask = true;
  await work().finally(() => (ledger.isInTask = false));
}

/**
 * Gives tallies that between them hold every item once: this process's first, then those of any
 * earlier runs and shards. A shard never sees them, as it stops here. Tasks run one after another.
 */
export async function runTask<Output, Tally>(
  context: TaskContext,
  task: Task & Tallying<Output, Tally> & { executor: Executor<Output> },
): Promise<Tally[]> {
  const { ledger } = context;
  const { key, count, executor, checkpoint = 'shared' } = task;
  const progress = ledger?.isInTask ? noProgress : context.progress;
  const entry: Entry<Checkpoint<Tally>> | undefined = isKept(context, task)
    ? await ledger!.open(key)
    : undefined;
  const share = entry && checkpoint === 'shared' ? ledger!.share : undefined;
  // What every shard computes alike is kept by one of them.
  const keeper = share || !ledger?.share?.index ? entry : undefined;
  const earlier = disjoint(entry?.earlier.splice(0) ?? [], count);
  entry?.reused(sum(earlier.done));

  const fresh = { done: new Uint8Array(count), tally: task.empty() };
  const backlog = new Backlog(
    count,
    entry && ((item) => !earlier.done[item] && isInShare(item, count, share)),
  );
  await asOneTask(ledger, () =>
    clearBacklog(
      backlog,
      executor,
      (done, total) => progress(key, done, total),
      (output, start, length) => {
        task.add(fresh.tally, output, start, length);
        fresh.done.fill(1, start, start + length);
        keeper?.keep(fresh);
      },
    ),
  );
  keeper?.close();
  if (share) stopIfShared(ledger);
  return [fresh.tally, ...earlier.tallies];
}
