/**
 * Works through `total` items in batches, several at once. After a failure no batch starts, and
 * those under way end before it is thrown, so that their memory can be released.
 */
export async function inBatches(
  total: number,
  { batchSize, concurrency }: { batchSize: number; concurrency: number },
  work: (start: number, count: number) => Promise<void>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    try {
      while (next < total) {
        const start = next;
        next += batchSize;
        await work(start, Math.min(batchSize, total - start));
      }
    } finally {
      next = Infinity;
    }
  };
  const outcomes = await Promise.allSettled(Array.from({ length: concurrency }, lane));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
