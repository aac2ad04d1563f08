// Curves as square-root velocities, b' / √|b'|, whose L2 distance no common warp changes.
import { type Rows, rowsOf, zeros } from '../../math/matrices.js';
import { addScaled, dot } from '../../math/vectors.js';

export interface Polygon {
  /** [vertex][axis]. */
  points: Rows;
  /** Each edge over the root of its length; 0 where a point repeats. */
  edges: Rows;
  /** Each vertex's share of the length so far. */
  times: Float64Array;
  length: number;
}

/** A velocity from time 0 to 1: level between knots, or straight. */
export interface VelocitySpline {
  degree: 0 | 1;
  knots: Float64Array;
  /** [interval, or for degree 1 knot][axis]. */
  coefficients: Rows;
  /** It goes round, and curves may start anywhere on it. */
  isClosed?: boolean;
}

export type Spline = Omit<VelocitySpline, 'coefficients'>;

/** It must have some length. */
export function polygonOf(points: Rows): Polygon {
  const edges = zeros(points.length - 1, points[0].length);
  const times = new Float64Array(points.length);
  edges.forEach((edge, at) => {
    for (let axis = 0; axis < edge.length; axis++)
      edge[axis] = points[at + 1][axis] - points[at][axis];
    const length = Math.sqrt(dot(edge, edge));
    times[at + 1] = times[at] + length;
    for (let axis = 0; axis < edge.length && length > 0; axis++) edge[axis] /= Math.sqrt(length);
  });
  const length = times[edges.length];
  return { points, edges, length, times: times.map((time) => time / length) };
}

/** The interval that holds a time. */
export function pieceAt(knots: Float64Array, time: number): number {
  let low = 0;
  for (let high = knots.length - 1; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= time) low = middle;
    else high = middle;
  }
  return low;
}

/** The length of its curve. */
export function squaredNorm({ degree, knots, coefficients }: VelocitySpline): number {
  return knots.subarray(1).reduce((sum, end, at) => {
    const first = coefficients[at];
    const last = coefficients[at + degree];
    return sum + ((end - knots[at]) * (dot(first, first) + dot(first, last) + dot(last, last))) / 3;
  }, 0);
}

/** Its curve from the origin, at `steps` equal times in each interval. */
export function traceCurve(
  { degree, knots, coefficients }: VelocitySpline,
  steps = 16,
): { points: Rows; times: Float64Array } {
  const count = (knots.length - 1) * steps;
  const points = zeros(count + 1, coefficients[0].length);
  const times = new Float64Array(count + 1);
  for (let at = 0; at < count; at++) {
    const piece = Math.floor(at / steps);
    const share = ((at % steps) + 0.5) / steps;
    const first = coefficients[piece];
    const last = coefficients[piece + degree];
    const width = (knots[piece + 1] - knots[piece]) / steps;
    const velocity = first.map((part, axis) => part + share * (last[axis] - part));
    points[at + 1].set(points[at]);
    addScaled(points[at + 1], width * Math.sqrt(dot(velocity, velocity)), velocity);
    times[at + 1] = times[at] + width;
  }
  return { points, times };
}

/** Of the line, not of its vertices. */
export function centroidOf({ points, times }: Polygon): Float64Array {
  const centroid = new Float64Array(points[0].length);
  points.forEach((point, at) =>
    addScaled(centroid, ((times[at + 1] ?? 1) - (times[at - 1] ?? 0)) / 2, point),
  );
  return centroid;
}

/** Writes where a polygon is at each of some times, given those of its vertices. */
export function sampleAt(
  points: Rows,
  times: Float64Array,
  wanted: ArrayLike<number>,
  target: Float32Array | Float64Array,
): void {
  for (let at = 0, to = 0; at < wanted.length; at++) {
    // Edges may have collapsed at the start, which is still the first point.
    const piece = wanted[at] > 0 ? pieceAt(times, wanted[at]) : 0;
    const first = points[piece];
    const last = points[piece + 1];
    const width = times[piece + 1] - times[piece];
    const share =
      width > 0 ? Math.min(1, (wanted[at] - times[piece]) / width) : Number(wanted[at] > 0);
    for (let axis = 0; axis < first.length; axis++)
      target[to++] = first[axis] + share * (last[axis] - first[axis]);
  }
}

/** A polygon's own velocity, with its vertices at these times. */
export function velocityOf(
  { edges, times: polygonTimes }: Polygon,
  isClosed = false,
  times = polygonTimes,
): VelocitySpline {
  return {
    degree: 0,
    knots: times,
    isClosed,
    coefficients: edges.map((edge, at) =>
      edge.map((part) => part / Math.sqrt(times[at + 1] - times[at]) || 0),
    ),
  };
}

/** A closed one from time -1 to 2. */
export function unrolled(velocity: VelocitySpline): VelocitySpline {
  const { isClosed, knots, degree, coefficients } = velocity;
  if (!isClosed) return velocity;
  const starts = knots.subarray(0, -1);
  const turn = coefficients.slice(0, knots.length - 1);
  return {
    degree,
    knots: Float64Array.of(
      ...starts.map((knot) => knot - 1),
      ...starts,
      ...knots.map((knot) => knot + 1),
    ),
    coefficients: [...turn, ...turn, ...coefficients],
  };
}

/** Where an aligned polygon is at the target's times. */
export function warped({ points }: Polygon, times: Float64Array, wanted: Float64Array): Rows {
  const axes = points[0].length;
  const isTurned = times[0] < 0;
  const values = new Float64Array(wanted.length * axes);
  if (isTurned)
    sampleAt(
      [...points, ...points.slice(1)],
      Float64Array.of(...times, ...times.subarray(1).map((time) => time + 1)),
      wanted.map((time) => time || Number.MIN_VALUE),
      values,
    );
  else sampleAt(points, times, wanted, values);
  const rows = rowsOf(values, axes);
  return isTurned ? rows.with(-1, rows[0]) : rows;
}

/** Its curve in about `pieces` edges. A closed one's gap is shared among them. */
export function curveOf(
  velocity: VelocitySpline,
  pieces = 100,
): { points: Rows; times: Float64Array } {
  const { points, times } = traceCurve(
    velocity,
    Math.max(1, Math.round(pieces / (velocity.knots.length - 1))),
  );
  if (velocity.isClosed)
    points.forEach((point, at) => addScaled(point, -times[at], points.at(-1)!));
  return { points, times };
}

/** Moves points so that their line's centroid is `centre`. */
export function placedAt(points: Rows, centre: Float64Array): Rows {
  const centroid = centroidOf(polygonOf(points));
  return points.map((point) => point.map((part, axis) => part - centroid[axis] + centre[axis]));
}
