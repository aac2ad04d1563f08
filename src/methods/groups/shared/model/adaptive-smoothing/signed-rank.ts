import type { Stencil } from '../../../../../compute/adaptive-model.js';
import type { Row } from '../../../../../domain/field.js';
import { countBelow } from '../../../../../math/vectors.js';
import { eachLocation } from '../../../../../stats/tasks/each-location.js';
import type { TaskContext } from '../../../../../stats/tasks/run-task.js';

/**
 * Wilcoxon's signed-rank statistic for the differences between two locations, squared and
 * studentised by subject (Li 2009, equation 4.16 with its sign corrected). Missing differences are 0.
 */
export function signedRankDistance(
  differences: Float64Array,
  subjects: readonly number[],
  sizes = differences.slice(),
): number {
  let missing = 0;
  for (let row = 0; row < sizes.length; row++) {
    missing += Number(Number.isNaN(differences[row]));
    sizes[row] = Math.abs(differences[row]) || 0;
  }
  sizes.sort();
  let total = 0;
  let squares = 0;
  let centreStart = 0;
  for (let row = 0; row < sizes.length; row++) {
    const size = Math.abs(differences[row]);
    if (size > 0)
      centreStart +=
        Math.sign(differences[row]) *
        (countBelow(sizes, size, false) + countBelow(sizes, size, true) - 2 * missing);
    if (subjects[row] === subjects[row + 1]) continue;
    [total, squares, centreStart] = [total + centreStart, squares + centreStart * centreStart, 0];
  }
  return squares > 0 ? (total * total) / squares : 0;
}

/** [location][neighbour]. Each pair is worked out once. */
export async function signedRankDistances(
  rows: readonly Row[],
  subjects: readonly number[],
  { size, table, bases, offsets }: Stencil,
  context: TaskContext,
): Promise<Float32Array> {
  const degree = offsets.length;
  const distances = new Float32Array(size * degree);
  const differences = new Float64Array(rows.length);
  const sizes = new Float64Array(rows.length);
  await eachLocation(context, { key: 'Ranking', count: size }, (location) => {
    for (let slot = 1; slot < degree; slot++) {
      const other = table[bases[location] + offsets[slot]];
      if (other === size) continue;
      const known =
        other < location
          ? offsets.findIndex((offset) => table[bases[other] + offset] === location)
          : -1;
      for (let row = 0; known < 0 && row < rows.length; row++)
        differences[row] = rows[row][location] - rows[row][other];
      distances[location * degree + slot] =
        known < 0
          ? signedRankDistance(differences, subjects, sizes)
          : distances[other * degree + known];
    }
  });
  return distances;
}
