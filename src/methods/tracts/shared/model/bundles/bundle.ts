// A bundle made ready for sampling (Yeatman et al. 2012): resampled, oriented, cleaned and weighted.
import type { Streamlines } from '../../../../../domain/streamlines.js';
import { indicesWhere, mean, pickFrom, range } from '../../../../../math/vectors.js';
import { courseOf, findConsensus, LEAST_AGREEMENT } from '../../../../../stats/elastic/orient.js';
import { squaredCoreDistances } from './core-distance.js';
import {
  curveAt,
  type Curves,
  keepCurves,
  meanCurve,
  OUTLINE_NODES,
  resample,
  reverseCurve,
} from './resample.js';

export interface BundleSettings {
  nodes: number;
  weights: 'gaussian' | 'inverse-distance' | 'equal' | 'median';
  /** In standard deviations. */
  clean?: number;
}

/** What is known of a bundle without its streamlines. */
export interface BundleShape {
  /** How many are used, and how many were left out. */
  streamlines: number;
  removed: number;
  /** Of those used: how many run against their stored direction, and how many have no clear one. */
  reversed: number;
  unclear: number;
  /** Their mean length, in mm. */
  length: number;
  /** The mean streamline: x, y and z of each node. */
  core: Float64Array;
  course: Float64Array;
}

export interface Bundle {
  shape: BundleShape;
  curves: Curves;
  /** One for each node of each curve. */
  weights: Float32Array | 'median';
}

const CLEANING_ROUNDS = 5;
/** Fewer streamlines say too little about the bundle's spread. */
const FEWEST_AFTER_CLEANING = 20;
/** Keeps the inverse distance finite on the core itself. */
const LEAST_DISTANCE = 1e-6;

export function bytesToPrepare(streamlines: number, nodes: number): number {
  return streamlines * (20 * nodes + 24 * OUTLINE_NODES + 300);
}

/** The curves that are not too long, and nowhere too far from the core. */
function typicalCurves(outlines: Curves, lengths: Float64Array, limit: number): Int32Array {
  const { count, nodes } = outlines;
  const squares = squaredCoreDistances(outlines);
  const centre = mean(lengths);
  const spread = Math.sqrt(mean(lengths.map((length) => (length - centre) ** 2)));
  const longest = centre + limit * Math.max(spread, 1e-3);
  return indicesWhere(
    count,
    (index) =>
      lengths[index] <= longest &&
      squares.subarray(index * nodes, (index + 1) * nodes).every((square) => square <= limit ** 2),
  );
}

/** Removes outliers from `outlines`, and returns the former positions of the rest. */
function removeOutliers(outlines: Curves, lengths: Float64Array, limit: number): Int32Array {
  let kept = Int32Array.from(lengths.keys());
  for (let round = 0; round < CLEANING_ROUNDS; round++) {
    const typical = typicalCurves(outlines, pickFrom(lengths, kept), limit);
    if (typical.length === kept.length || typical.length < FEWEST_AFTER_CLEANING) break;
    keepCurves(outlines, typical);
    kept = typical.map((index) => kept[index]);
  }
  return kept;
}

function weigh(curves: Curves, method: BundleSettings['weights']): Bundle['weights'] {
  if (method === 'median') return method;
  if (method === 'equal') return new Float32Array(curves.count * curves.nodes).fill(1);
  const weights = squaredCoreDistances(curves);
  const isGaussian = method === 'gaussian';
  for (let at = 0; at < weights.length; at++)
    weights[at] = isGaussian
      ? Math.exp(-0.5 * weights[at])
      : 1 / Math.max(Math.sqrt(weights[at]), LEAST_DISTANCE);
  return weights;
}

/** All its streamlines run one way, but which is left to `chooseDirection`. Undefined if it is empty. */
export function prepareBundle(
  streamlines: Streamlines,
  { nodes, weights, clean }: BundleSettings,
): Bundle | undefined {
  const { curves, outlines, lengths } = resample(streamlines, nodes);
  if (curves.count === 0) return undefined;
  const all = range(curves.count);
  const { reverse, agreement } = findConsensus(
    all.map((index) => courseOf(curveAt(outlines, index))),
  );
  for (const index of all.filter((streamline) => reverse[streamline])) {
    reverseCurve(curveAt(curves, index));
    reverseCurve(curveAt(outlines, index));
  }
  const kept = clean ? removeOutliers(outlines, lengths, clean) : Int32Array.from(all);
  if (kept.length < all.length) keepCurves(curves, kept);
  const shape = {
    streamlines: kept.length,
    removed: streamlines.offsets.length - 1 - kept.length,
    reversed: kept.filter((index) => reverse[index]).length,
    unclear: kept.filter((index) => agreement[index] < LEAST_AGREEMENT).length,
    length: mean(pickFrom(lengths, kept)),
    core: meanCurve(curves),
    course: courseOf(meanCurve(outlines)),
  };
  return { shape, curves, weights: weigh(curves, weights) };
}
