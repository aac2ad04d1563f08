import { expect, it } from 'vitest';
import { inBatches } from '../../src/compute/batches.js';
import { RoutinePool } from '../../src/compute/cpu/routine-pool.js';
import { peakSearch } from '../../src/methods/diffusion/shared/model/propagator/peaks.js';
import { noiseImages } from '../support/numbers.js';

async function peaksOn(threads, home = peakSearch.home) {
  const pool = Object.assign(new RoutinePool(threads), { milliseconds: Infinity });
  const found = new Float32Array(300);
  const profile = noiseImages(15, 100).map((row) => Float32Array.from(row));
  const input = { order: 4, profile, peaks: 1, peakThreshold: 0.5, peakSeparation: 25 };
  const runner = pool.runner({ ...peakSearch, home }, input, false);
  await inBatches(100, { ...runner, batchSize: 7 }, async (start, count) =>
    found.set(await runner.run(start, count), 3 * start),
  ).finally(() => pool.close());
  return found;
}

it('workers give what this thread gives, and pass on a fault', async () => {
  const here = await peaksOn(1);
  expect([here.every(Boolean), await peaksOn(2)]).toEqual([true, here]);
  await expect(peaksOn(2, [peakSearch.home[0], 'absent'])).rejects.toThrow(/prepare/);
});
