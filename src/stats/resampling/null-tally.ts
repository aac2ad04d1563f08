// What resampling has found so far. Tallies of different shuffles add up, whoever made them.
import type { MapVisitor } from '../../compute/linear-model.js';
import { tieMargin } from '../corrections/maximum-null.js';

export interface NullTally {
  /** 1 for each shuffle that it holds. */
  done: Uint8Array;
  /** For each reduction, its maximum under each shuffle. */
  maxima: Float64Array[];
  /** Likewise, 1 where that reaches the unshuffled maximum of the device that found it. */
  reachesUnshuffled: Uint8Array[];
  /** At each location, how many shuffles reach the unshuffled height. Empty if that is not wanted. */
  exceedances: Int32Array;
}

export function emptyTally(shuffles: number, reductions: number, locations: number): NullTally {
  return {
    done: new Uint8Array(shuffles),
    maxima: Array.from({ length: reductions }, () => new Float64Array(shuffles)),
    reachesUnshuffled: Array.from({ length: reductions }, () => new Uint8Array(shuffles)),
    exceedances: new Int32Array(locations),
  };
}

export function addCounts(total: Int32Array, counts: ArrayLike<number>): void {
  for (let location = 0; location < total.length; location++) total[location] += counts[location];
}

/** One that shares a shuffle with `total` is left out, as its counts cannot be taken apart. */
export function addTally(
  total: NullTally,
  { done, maxima, reachesUnshuffled, exceedances }: NullTally,
): void {
  if (done.some((isDone, shuffle) => isDone && total.done[shuffle])) return;
  done.forEach((isDone, shuffle) => {
    if (!isDone) return;
    total.done[shuffle] = 1;
    maxima.forEach((values, reduction) => {
      total.maxima[reduction][shuffle] = values[shuffle];
      total.reachesUnshuffled[reduction][shuffle] = reachesUnshuffled[reduction][shuffle];
    });
  });
  addCounts(total.exceedances, exceedances);
}

/** Gives a maker of counters, one for each batch. */
export function exceedanceCounters(
  observed: Float64Array,
  twoSided: boolean,
): () => { counts: Uint16Array; visit: MapVisitor } {
  const bars = observed.map((height) => (twoSided ? Math.abs(height) : height) - tieMargin(height));
  return () => {
    const counts = new Uint16Array(bars.length);
    const visit: MapVisitor = (heights) => {
      for (let location = 0; location < counts.length; location++) {
        const height = twoSided ? Math.abs(heights[location]) : heights[location];
        counts[location] += Number(height >= bars[location]);
      }
    };
    return { counts, visit };
  };
}
