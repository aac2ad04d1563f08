// The null distributions of score tests, from flipping the signs of subjects' terms.
import { multiplyVector, type Rows, zeros } from '../../../../math/matrices.js';
import { dot, type Vector } from '../../../../math/vectors.js';
import type { Shuffler } from '../../../../stats/resampling/shuffler.js';
import { onThisThread } from '../../../../stats/tasks/executors.js';
import { mapBatches } from '../../../../stats/tasks/map.js';
import type { TaskContext } from '../../../../stats/tasks/run-task.js';
import type { WhiteTest } from './tests.js';

const FLIPS_A_BATCH = 256;

/** For each family of tests, its greatest statistic under each flip. */
export async function flippedMaxima(
  families: readonly (readonly WhiteTest[])[],
  shuffler: Shuffler,
  context: TaskContext,
): Promise<Rows> {
  const maxima = zeros(families.length, shuffler.count);
  const maximaOf = (start: number, count: number): Rows => {
    const batch = zeros(families.length, count);
    for (let flip = 0; flip < count; flip++) {
      const signs = Float64Array.from(shuffler.at(start + flip).signs);
      // The terms are stretched, so a flip of none or all must be given the data's statistic.
      const changesNothing = signs.every((sign) => sign === signs[0]);
      families.forEach((family, at) => {
        for (const { statistic, terms } of family) {
          const sums = multiplyVector(terms, signs);
          batch[at][flip] = Math.max(batch[at][flip], changesNothing ? statistic : dot(sums, sums));
        }
      });
    }
    return batch;
  };
  await mapBatches<Rows>(context, {
    key: 'Flipping signs',
    count: shuffler.count,
    executor: onThisThread(maximaOf, { batchSize: FLIPS_A_BATCH }),
    merge: (batch, start) => batch.forEach((values, at) => maxima[at].set(values, start)),
  });
  return maxima;
}

export function flippedP(statistic: number, maxima: Vector): number {
  return maxima.filter((maximum) => maximum >= statistic).length / maxima.length;
}
