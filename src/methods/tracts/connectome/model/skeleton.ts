// The atlas of one pair of regions: each bundle's elastic mean, and its fibres in correspondence with that.
import type { Routine } from '../../../../compute/routine.js';
import { componentsFor } from '../../../../math/linear/components.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { mean, range } from '../../../../math/vectors.js';
import { align } from '../../../../stats/elastic/align.js';
import { elasticMean } from '../../../../stats/elastic/mean.js';
import { polygonOf, sampleAt } from '../../../../stats/elastic/velocity.js';
import { curveAt, type Curves, emptyCurves } from '../../shared/model/bundles/resample.js';
import { splitFibres, type SplitSettings } from './splitting.js';

export interface SkeletonSettings extends SplitSettings {
  nodes: number;
  /** In mm. */
  bandwidth: number;
  varianceShare: number;
}

/** The principal components of one coordinate. */
export interface AxisModel {
  mean: Float64Array;
  variances: Float64Array;
  /** [component][node], and [fibre][component]. */
  components: Rows;
  scores: Rows;
}

export interface AtlasBundle {
  /** Places among the pair's fibres. */
  members: number[];
  /** x, y and z of each node, equally spaced. */
  skeleton: Float64Array;
  length: number;
  converged: boolean;
  curves: Curves;
  weights: Float32Array;
  axes: AxisModel[];
}

export const FIBRE_POINTS = 41;
const MEAN_FIBRES = 200;
const INTERVALS = 16;
/** A bundle's fibres are nearly aligned by their lengths, so a short local search serves. */
const SEARCH = { tolerance: 1e-3, sweeps: 6, leastGain: 0.02 };

function axisModel({ count, nodes, points }: Curves, axis: number, share: number): AxisModel {
  const columns = range(nodes).map((node) =>
    Float64Array.from({ length: count }, (_, fibre) => points[3 * (fibre * nodes + node) + axis]),
  );
  const means = Float64Array.from(columns, mean);
  const centred = columns.map((column, node) => column.map((value) => value - means[node]));
  const { values, vectors } = eigendecomposition(innerProducts(centred), (all) =>
    componentsFor(all, share),
  );
  return {
    mean: means,
    components: vectors,
    variances: values.slice(0, vectors.length).map((value) => value / count),
    scores: innerProducts(transpose(centred), vectors),
  };
}

function kernelWeights(
  { count, nodes, points }: Curves,
  skeleton: Float64Array,
  bandwidth: number,
): Float32Array {
  const squares = new Float32Array(count * nodes);
  const least = new Float32Array(nodes).fill(Infinity);
  for (let at = 0; at < points.length; at++)
    squares[Math.floor(at / 3)] += (points[at] - skeleton[at % skeleton.length]) ** 2;
  squares.forEach((square, at) => (least[at % nodes] = Math.min(least[at % nodes], square)));
  // Measured from the nearest fibre, so that they cannot all vanish.
  return squares.map((square, at) =>
    Math.max(1e-30, Math.exp((least[at % nodes] - square) / (2 * bandwidth ** 2))),
  );
}

function buildBundle(
  all: readonly Rows[],
  members: number[],
  { nodes, bandwidth, varianceShare }: SkeletonSettings,
): AtlasBundle {
  const polygons = members.map((fibre) => polygonOf(all[fibre]));
  const stride = Math.ceil(polygons.length / MEAN_FIBRES);
  const knots = Float64Array.from(range(INTERVALS + 1), (at) => at / INTERVALS);
  const { velocity, points, times, converged } = elasticMean(
    polygons.filter((_, at) => at % stride === 0),
    { degree: 1, knots },
    SEARCH,
  );
  const line = polygonOf(points);
  const shares = range(nodes).map((node) => node / (nodes - 1));
  const skeleton = new Float64Array(3 * nodes);
  const clock = new Float64Array(nodes);
  const curves = emptyCurves(members.length, nodes);
  sampleAt(points, line.times, shares, skeleton);
  sampleAt(transpose([times]), line.times, shares, clock);
  polygons.forEach((polygon, at) =>
    sampleAt(
      polygon.points,
      align(velocity, polygon, { ...SEARCH, start: polygon.times }).times,
      clock,
      curveAt(curves, at),
    ),
  );
  return {
    members,
    skeleton,
    curves,
    converged,
    length: line.length,
    weights: kernelWeights(curves, skeleton, bandwidth),
    axes: range(3).map((axis) => axisModel(curves, axis, varianceShare)),
  };
}

/** A batch is one pair, whose fibres each have FIBRE_POINTS. */
export const pairAtlases: Routine<
  { pairs: { fibres: Float32Array; splits: boolean }[]; settings: SkeletonSettings },
  AtlasBundle[]
> = {
  home: ['methods/tracts/connectome/model/skeleton.js', 'pairAtlases'],
  prepare:
    ({ pairs, settings }) =>
    (pair) => {
      const all = Float64Array.from(pairs[pair].fibres);
      const fibres = range(all.length / 3 / FIBRE_POINTS).map((fibre) =>
        range(FIBRE_POINTS).map((point) =>
          all.subarray(3 * (fibre * FIBRE_POINTS + point), 3 * (fibre * FIBRE_POINTS + point + 1)),
        ),
      );
      return (pairs[pair].splits ? splitFibres(fibres, settings) : [range(fibres.length)]).map(
        (members) => buildBundle(fibres, members, settings),
      );
    },
};
