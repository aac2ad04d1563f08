// A wild bootstrap of a map whose items are the locations: each batch of them meets every draw.
import { type Rows, zeros } from '../../../math/matrices.js';
import { onThisThread } from '../../tasks/executors.js';
import { runTask, type TaskContext } from '../../tasks/run-task.js';

export interface LocationTally {
  /** [map][location]. A location that the tally does not hold is 0. */
  maps: Rows;
  /** For each draw, the greatest statistic over the locations. No statistic is negative. */
  maxima: Float64Array;
}

export interface LocationTask {
  key: string;
  /** Of locations. */
  count: number;
  batchSize: number;
  mapCount: number;
  draws: number;
}

/** @param start The first location of `part`. */
function addTally(total: LocationTally, part: LocationTally, start = 0): void {
  part.maps.forEach((values, map) => {
    const target = total.maps[map];
    for (let at = 0; at < values.length; at++) target[start + at] += values[at];
  });
  const { maxima } = total;
  for (let draw = 0; draw < maxima.length; draw++)
    maxima[draw] = Math.max(maxima[draw], part.maxima[draw]);
}

export async function tallyLocations(
  context: TaskContext,
  { key, count, batchSize, mapCount, draws }: LocationTask,
  testBatch: (start: number, count: number) => Promise<LocationTally>,
): Promise<LocationTally> {
  const [total, ...earlier] = await runTask<LocationTally, LocationTally>(context, {
    key,
    count,
    executor: onThisThread(testBatch, { batchSize }),
    empty: () => ({ maps: zeros(mapCount, count), maxima: new Float64Array(draws) }),
    add: addTally,
  });
  for (const tally of earlier) addTally(total, tally);
  return total;
}
