import { isInShare, openEntry, stopIfShared } from '../common/ledger.js';
import { inBatches } from '../compute/batches.js';
import { range } from '../math/vectors.js';
import type { ModelContext } from './context.js';

/** Does independent parts of a stage's work, except those that are already done. A shard ends here. */
export async function inParts<Part>(
  { ledger, progress }: Pick<ModelContext, 'ledger' | 'progress'>,
  { task, count, concurrency = 1 }: { task: string; count: number; concurrency?: number },
  work: (index: number) => Promise<Part> | Part,
): Promise<Part[]> {
  const entry = await openEntry<Map<number, Part>>(ledger, task);
  const known = new Map(entry.earlier.flatMap((parts) => [...parts]));
  const finished = new Map<number, Part>();
  entry.reused(known.size);
  const left = range(count).filter(
    (index) => !known.has(index) && isInShare(index, count, ledger?.share),
  );
  progress(task, 0, left.length);
  await inBatches(left.length, { batchSize: 1, concurrency }, async (at) => {
    finished.set(left[at], await work(left[at]));
    entry.keep(finished);
    progress(task, finished.size, left.length);
  });
  stopIfShared(ledger);
  return range(count).map((index) => (known.get(index) ?? finished.get(index))!);
}
