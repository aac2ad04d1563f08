export interface Batching {
  batchSize: number;
  concurrency: number;
}

export interface Batcher<Output> extends Batching {
  run(start: number, count: number): Promise<Output> | Output;
}

type Work = (start: number, count: number) => Promise<void>;

/** The items that are not done yet. After a failure, another device can go on with them. */
export class Backlog {
  /** The next is last. */
  private readonly stretches: { start: number; count: number }[] = [];

  constructor(total: number, isWanted?: (item: number) => boolean) {
    const { stretches } = this;
    if (!isWanted && total > 0) stretches.push({ start: 0, count: total });
    for (let item = total - 1; isWanted && item >= 0; item--) {
      if (!isWanted(item)) continue;
      const following = stretches.at(-1)?.start === item + 1 ? stretches.pop()!.count : 0;
      stretches.push({ start: item, count: 1 + following });
    }
  }

  get size(): number {
    return this.stretches.reduce((total, { count }) => total + count, 0);
  }

  /**
   * Works through them in batches, several at once. After a failure no batch starts, and those
   * under way end before it is thrown, so that their memory can be released.
   */
  async clear({ batchSize, concurrency }: Batching, work: Work): Promise<void> {
    const { stretches } = this;
    let hasFailed = false;
    const lane = async (): Promise<void> => {
      while (!hasFailed && stretches.length > 0) {
        const { start, count: length } = stretches.pop()!;
        const count = Math.min(batchSize, length);
        if (count < length) stretches.push({ start: start + count, count: length - count });
        try {
          await work(start, count);
        } catch (error) {
          hasFailed = true;
          stretches.push({ start, count });
          throw error;
        }
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: concurrency }, lane));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }
}

export function inBatches(total: number, batching: Batching, work: Work): Promise<void> {
  return new Backlog(total).clear(batching, work);
}
