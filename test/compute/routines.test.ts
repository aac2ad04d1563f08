import { expect, it } from 'vitest';
import { RoutinePool } from '../../src/compute/cpu/routine-pool.js';
import { peakSearch } from '../../src/methods/diffusion/shared/model/propagator/peaks.js';
import { noiseImages } from '../support/numbers.js';

async function peaksOn(threads, home = peakSearch.home) {
  const pool = Object.assign(new RoutinePool(threads), { milliseconds: Infinity });
  const found = new Float32Array(300);
  const profile = noiseImages(15, 100).map((own) => Float32Array.from(own));
  const input = { order: 4, profile, peaks: 1, peakThreshold: 0.5, peakSeparation: 25 };
  await pool
    .run(
      { ...peakSearch, home },
      { input, total: 100, batchSize: 7, take: (own, start) => found.set(own, 3 * start) },
    )
    .finally(() => pool.close());
  return found;
}

it('workers give what this thread gives, and pass on a fault', async () => {
  const here = await peaksOn(1);
  expect([here.every(Boolean), await peaksOn(2)]).toEqual([true, here]);
  await expect(peaksOn(2, [peakSearch.home[0], 'absent'])).rejects.toThrow(/prepare/);
});
