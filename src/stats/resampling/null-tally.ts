// What resampling has found so far. Tallies of different shuffles add up, whoever made them.
import type { MapVisitor } from '../../compute/linear-model.js';
import { tieMargin } from '../corrections/maximum-null.js';
import { binOf, LEAST_POOLED, POOLED_BINS } from './pooled-tail.js';

export interface NullTally {
  /** For each reduction, its maximum under each shuffle. */
  maxima: Float64Array[];
  /** Likewise, 1 where that reaches the unshuffled maximum of the device that found it. */
  reachesUnshuffled: Uint8Array[];
  /** At each location, how many shuffles reach the unshuffled height. Empty if that is not wanted. */
  exceedances: Int32Array | Uint16Array;
  /** With those, a histogram of the great heights at all locations. */
  bins: Float64Array;
}

type Numbers = Float64Array | Uint8Array;

export function emptyTally(shuffles: number, reductions: number, locations: number): NullTally {
  return {
    maxima: Array.from({ length: reductions }, () => new Float64Array(shuffles)),
    reachesUnshuffled: Array.from({ length: reductions }, () => new Uint8Array(shuffles)),
    exceedances: new Int32Array(locations),
    bins: new Float64Array(locations > 0 ? POOLED_BINS : 0),
  };
}

/** @param start The first shuffle of `part`. Shuffles that a tally does not hold are zeros in it. */
export function addTally(total: NullTally, part: NullTally, start = 0): void {
  const addFrom = (target: Numbers, values: Numbers, first: number): void => {
    for (let at = 0; at < values.length; at++) target[first + at] += values[at];
  };
  part.maxima.forEach((maxima, kind) => {
    addFrom(total.maxima[kind], maxima, start);
    addFrom(total.reachesUnshuffled[kind], part.reachesUnshuffled[kind], start);
  });
  addFrom(total.bins, part.bins, 0);
  const counts = total.exceedances;
  for (let at = 0; at < counts.length; at++) counts[at] += part.exceedances[at];
}

/** Gives a maker of counters, one for each batch. */
export function exceedanceCounters(
  observed: Float64Array,
  twoSided: boolean,
): () => Pick<NullTally, 'exceedances' | 'bins'> & { visit: MapVisitor } {
  const bars = observed.map((height) => (twoSided ? Math.abs(height) : height) - tieMargin(height));
  return () => {
    const counts = new Uint16Array(bars.length);
    const bins = new Float64Array(POOLED_BINS);
    const visit: MapVisitor = (heights) => {
      for (let location = 0; location < counts.length; location++) {
        const height = twoSided ? Math.abs(heights[location]) : heights[location];
        counts[location] += Number(height >= bars[location]);
        if (height > LEAST_POOLED) bins[binOf(height)]++;
      }
    };
    return { exceedances: counts, bins, visit };
  };
}
