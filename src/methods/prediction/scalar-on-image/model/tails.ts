// Each location's least and greatest values among many maps, which are all that outer quantiles need.

/** Plain data, so that a checkpoint can hold it. */
export interface Tails {
  /** How many values at each end are never dropped. */
  depth: number;
  /** [location][slot]. The first `filled` slots of each location are in use, in any order. */
  values: Float32Array;
  filled: number;
}

/** Slots for each unit of depth. The spare ones make sorting rare. */
const ROOM = 4;

/** Deep enough for the quantiles of `count` maps at `probability` and at 1 - `probability`. */
export function emptyTails(size: number, count: number, probability: number): Tails {
  const depth = Math.ceil(probability * count) + 2;
  return { depth, values: new Float32Array(size * ROOM * depth), filled: 0 };
}

function dropMiddle(tails: Tails): void {
  const { depth, values } = tails;
  const slots = ROOM * depth;
  for (let start = 0; start < values.length; start += slots)
    values
      .subarray(start, start + slots)
      .sort()
      .copyWithin(depth, slots - depth);
  tails.filled = 2 * depth;
}

/** The order in which maps are added does not matter. */
export function addToTails(tails: Tails, map: ArrayLike<number>): void {
  const slots = ROOM * tails.depth;
  if (tails.filled === slots) dropMiddle(tails);
  const { values, filled } = tails;
  for (let at = 0; at < map.length; at++) values[at * slots + filled] = map[at];
  tails.filled++;
}

export function mergeTails(tails: Tails, other: Tails): void {
  const slots = ROOM * other.depth;
  const map = new Float32Array(other.values.length / slots);
  for (let slot = 0; slot < other.filled; slot++) {
    for (let at = 0; at < map.length; at++) map[at] = other.values[at * slots + slot];
    addToTails(tails, map);
  }
}

/** What `quantile` would give at each location, from all of the `count` maps that were added. */
export function tailQuantiles(
  { depth, values, filled }: Tails,
  count: number,
  probability: number,
): Float64Array {
  const slots = ROOM * depth;
  const position = probability * (count - 1);
  const dropped = probability > 0.5 ? count - filled : 0;
  return new Float64Array(values.length / slots).map((_, at) => {
    const sorted = values.subarray(at * slots, at * slots + filled).sort();
    const below = sorted[Math.floor(position) - dropped];
    const above = sorted[Math.ceil(position) - dropped];
    return below + (position - Math.floor(position)) * (above - below);
  });
}
