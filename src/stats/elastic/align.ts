// Warps an open polygon to a velocity (Steyer, Stöcker and Greven 2023). The best warp within an edge
// has a closed form, so only the vertices' times are sought.
import { argmin, range } from '../../math/vectors.js';
import { Overlap } from './overlap.js';
import { pieceAt, type Polygon, squaredNorm, unrolled, type VelocitySpline } from './velocity.js';

export interface Alignment {
  /** Of each vertex, on the target's clock. A closed curve's first is between -1 and 0. */
  times: Float64Array;
  distance: number;
}

export interface Search {
  /** By default the best on a grid, by dynamic programming. Any other start may end at a local optimum. */
  start?: Float64Array;
  /** It ends when a sweep moves no time by more. */
  tolerance?: number;
  sweeps?: number;
  /** How many even steps the grid has, besides the target's knots. */
  steps?: number;
}

const TRIAL_SHIFTS = 48;
const KEPT_SHIFTS = 3;

/** A chain of maxima. The best start of an edge never falls as its end rises, so each is found by halving. */
function bestOnGrid(
  overlap: Overlap,
  knots: Float64Array,
  edges: number,
  first: number,
  steps = 200,
): Float64Array {
  const inner = knots.filter((knot) => knot > first && knot < first + 1);
  const grid = Float64Array.of(
    ...range(steps + 1).map((at) => first + at / steps),
    ...inner,
  ).sort();
  const size = grid.length;
  const pieces = Int32Array.from(grid, (time) => pieceAt(knots, time));
  const gains = new Float64Array(size);
  const origins = new Int32Array(edges * size);
  let before = new Float64Array(size);
  let best = new Float64Array(size).fill(-Infinity, 1);
  const fill = (row: number, low: number, high: number, least: number, most: number): void => {
    const to = (low + high) >> 1;
    let origin = least;
    let top = -Infinity;
    for (let from = least, last = Math.min(most, to); from <= last; from++) {
      const gain = gains[to] - gains[from];
      const match = before[from] + (gain > 0 ? Math.sqrt(gain) : 0);
      if (match <= top) continue;
      top = match;
      origin = from;
    }
    best[to] = top;
    origins[row + to] = origin;
    if (low < to) fill(row, low, to - 1, least, origin);
    if (to < high) fill(row, to + 1, high, origin, most);
  };
  for (let edge = 0; edge < edges; edge++) {
    for (let at = 0; at < size; at++) gains[at] = overlap.gain(edge, grid[at], pieces[at]);
    [before, best] = [best, before];
    fill(edge * size, 0, size - 1, 0, size - 1);
  }
  const times = new Float64Array(edges + 1).fill(first + 1);
  for (let edge = edges - 1, place = size - 1; edge >= 0; edge--)
    times[edge] = grid[(place = origins[edge * size + place])];
  return times;
}

/** The starts at which equal speeds match better than at those beside them, best first. */
function likelyShifts(overlap: Overlap, times: Float64Array): number[] {
  const matches = range(TRIAL_SHIFTS).map((at) =>
    overlap.total(times.map((time) => time - at / TRIAL_SHIFTS)),
  );
  return range(TRIAL_SHIFTS)
    .filter(
      (at) => matches[at] >= matches.at(at - 1)! && matches[at] >= matches[(at + 1) % TRIAL_SHIFTS],
    )
    .sort((first, second) => matches[second] - matches[first])
    .slice(0, KEPT_SHIFTS)
    .map((at) => -at / TRIAL_SHIFTS);
}

/** Coordinate ascent, in place. A closed curve's first edge also follows its last, so that its start can move. */
function polish(
  overlap: Overlap,
  times: Float64Array,
  isClosed: boolean,
  { tolerance = 1e-9, sweeps = 2000 }: Search,
): Float64Array {
  const last = times.length - 1;
  const around = new Float64Array(times.length + 1);
  for (let sweep = 0, moved = Infinity; sweep < sweeps && moved > tolerance; sweep++) {
    moved = 0;
    for (let first = 1; first < 3; first++)
      for (let vertex = first; vertex < last; vertex += 2) {
        const time = overlap.bestTime(vertex, times);
        moved = Math.max(moved, Math.abs(time - times[vertex]));
        times[vertex] = time;
      }
    if (!isClosed) continue;
    around.set(times);
    around[last + 1] = times[1] + 1;
    const end = overlap.bestTime(last, around);
    moved = Math.max(moved, Math.abs(end - times[last]));
    [times[0], times[last]] = [end - 1, end];
    for (let at = 0, turns = Math.ceil(end - 1); turns !== 0 && at <= last; at++)
      times[at] -= turns;
  }
  return times;
}

export function align(
  target: VelocitySpline,
  { edges, length, times: polygonTimes }: Polygon,
  search: Search = {},
): Alignment {
  const { isClosed = false } = target;
  const whole = unrolled(target);
  const overlap = new Overlap(whole, isClosed ? [...edges, edges[0]] : edges);
  const starts = search.start
    ? [search.start.slice()]
    : (isClosed ? likelyShifts(overlap, polygonTimes) : [0]).map((first) =>
        bestOnGrid(overlap, whole.knots, edges.length, first, search.steps),
      );
  // Only the best of several is worth polishing to the end.
  const matches = starts.map((start) =>
    starts.length > 1 ? -overlap.total(polish(overlap, start, true, { sweeps: 2 })) : 0,
  );
  const times = polish(overlap, starts[argmin(matches)], isClosed, search);
  return {
    times,
    distance: Math.sqrt(Math.max(0, squaredNorm(target) + length - 2 * overlap.total(times))),
  };
}
