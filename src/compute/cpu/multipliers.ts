import { inBatches } from '../batches.js';
import {
  addStatistics,
  LEAST_REFIT_PIVOT,
  type MultiplierModel,
  type Multipliers,
  type MultiplierStatistics,
  noStatistics,
} from '../multiplier-model.js';
import { Arena } from './heap.js';
import { interleave } from './interleave.js';
import type { Threads } from './threads.js';

/** A batch's loadings stay in the second-level cache while all draws pass over them. */
const LOADINGS_A_BATCH = 2 ** 15;

const MOST_KEPT = 2 ** 22;

/** The same draws serve hundreds of small tests. */
const laidOut = new WeakMap<Multipliers, Float32Array>();

function layOut(multipliers: Multipliers, target: Float32Array): void {
  const known = laidOut.get(multipliers);
  if (known) return target.set(known);
  interleave(multipliers.values, multipliers.units, 8, target.fill(0), 0);
  if (target.length <= MOST_KEPT) laidOut.set(multipliers, target.slice());
}

export async function multiplyOnThreads(
  threads: Threads,
  model: MultiplierModel,
  multipliers: Multipliers,
): Promise<MultiplierStatistics> {
  const { responses, tested, fitted } = model;
  const { draws, units } = multipliers;
  const columns = (tested + fitted) * responses;
  const batchSize = 4 * Math.ceil(LOADINGS_A_BATCH / (4 * columns * units));
  const paddedDraws = 8 * Math.ceil(draws / 8);
  const total = noStatistics(model, multipliers);
  const shared = new Arena(threads.heap);
  // Batches are added in order, so that rounding does not depend on the number of threads.
  let added: Promise<unknown> = Promise.resolve();

  const runBatch = async (
    drawn: number,
    start: number,
    count: number,
    arena: Arena,
  ): Promise<void> => {
    const loadings = arena.array(Float32Array, batchSize * columns * units).fill(0);
    const limits = arena.array(Float32Array, 2 * count);
    for (let offset = 0; offset < count; offset++) {
      interleave(model.loadings(start + offset), units, 4, loadings, 0, offset * columns);
      limits[2 * offset] = model.weights[start + offset];
      limits[2 * offset + 1] = model.bars[start + offset];
    }
    const results = [paddedDraws, paddedDraws, count].map((length) =>
      arena.array(Float32Array, length).fill(0),
    );
    const scratch = arena.bytes(16 * responses ** 2 + 32 * batchSize * columns);
    const done = threads.run([
      [
        'multiplierStatistics',
        drawn,
        draws,
        units,
        responses,
        tested,
        fitted,
        LEAST_REFIT_PIVOT,
        count,
        loadings.byteOffset,
        limits.byteOffset,
        scratch,
        ...results.map(({ byteOffset }) => byteOffset),
      ],
    ]);
    await (added = Promise.all([added, done]).then(() => addStatistics(total, start, results)));
  };

  try {
    const drawn = shared.array(Float32Array, paddedDraws * units);
    layOut(multipliers, drawn);
    await inBatches(model.size, { batchSize, concurrency: threads.count + 1 }, (start, count) => {
      const arena = new Arena(threads.heap);
      return runBatch(drawn.byteOffset, start, count, arena).finally(() => arena.release());
    });
    return total;
  } finally {
    shared.release();
  }
}
