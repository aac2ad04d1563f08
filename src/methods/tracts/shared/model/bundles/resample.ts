import {
  forEachArc,
  streamlineCount,
  type Streamlines,
} from '../../../../../domain/streamlines.js';

/** Curves with the same number of nodes: x, y and z of each node of each curve in turn. */
export interface Curves {
  count: number;
  nodes: number;
  points: Float32Array;
}

export interface Resampled {
  curves: Curves;
  /** The same with OUTLINE_NODES each, so that no direction depends on the number of nodes. */
  outlines: Curves;
  /** In mm. */
  lengths: Float64Array;
}

export const OUTLINE_NODES = 20;

export function curveAt({ nodes, points }: Curves, index: number): Float32Array {
  return points.subarray(3 * nodes * index, 3 * nodes * (index + 1));
}

export function emptyCurves(count: number, nodes: number): Curves {
  return { count, nodes, points: new Float32Array(3 * nodes * count) };
}

export function placeNodes(
  line: ArrayLike<number>,
  distances: Float64Array,
  target: Float32Array,
): void {
  const last = line.length / 3 - 1;
  const step = distances[last] / (target.length / 3 - 1);
  for (let to = 0, node = 0, next = 1; to < target.length; to += 3, node++) {
    const distance = node * step;
    while (next < last && distances[next] < distance) next++;
    const span = distances[next] - distances[next - 1];
    const back = span > 0 ? (distances[next] - distance) / span : 0;
    const at = 3 * next;
    target[to] = line[at] + back * (line[at - 3] - line[at]);
    target[to + 1] = line[at + 1] + back * (line[at - 2] - line[at + 1]);
    target[to + 2] = line[at + 2] + back * (line[at - 1] - line[at + 2]);
  }
}

/** Equal steps of arc length. Streamlines of no length, or with a point that is not finite, are left out. */
export function resample(streamlines: Streamlines, nodes: number): Resampled {
  const most = streamlineCount(streamlines);
  const curves = emptyCurves(most, nodes);
  const outlines = emptyCurves(most, OUTLINE_NODES);
  const lengths = new Float64Array(most);
  let count = 0;
  forEachArc(streamlines, (line, length, distances) => {
    if (!(length > 0 && Math.fround(length) < Infinity)) return;
    placeNodes(line, distances, curveAt(curves, count));
    placeNodes(line, distances, curveAt(outlines, count));
    lengths[count++] = length;
  });
  curves.count = outlines.count = count;
  return { curves, outlines, lengths: lengths.subarray(0, count) };
}

/** Reverses a curve's x, y, z triples in place. */
export function reverseCurve(curve: Float32Array | Float64Array): void {
  curve.reverse();
  for (let at = 0; at < curve.length; at += 3) {
    const z = curve[at];
    curve[at] = curve[at + 2];
    curve[at + 2] = z;
  }
}

export function meanCurve({ count, nodes, points }: Curves): Float64Array {
  const sums = new Float64Array(3 * nodes);
  for (let curve = 0, at = 0; curve < count; curve++)
    for (let part = 0; part < sums.length; part++) sums[part] += points[at++];
  return sums.map((sum) => sum / count);
}

/** Keeps the curves at the rising positions `kept`, in place. */
export function keepCurves(curves: Curves, kept: Int32Array): void {
  const size = 3 * curves.nodes;
  kept.forEach((from, to) => curves.points.copyWithin(to * size, from * size, (from + 1) * size));
  curves.count = kept.length;
}
