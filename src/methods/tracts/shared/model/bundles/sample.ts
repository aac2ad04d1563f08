// A map's values along a bundle.
import { inverse, Matrix } from 'ml-matrix';
import type { Grid } from '../../../../../domain/grid.js';
import { quantile } from '../../../../../math/vectors.js';
import type { Bundle } from './bundle.js';
import type { Curves } from './resample.js';

export interface ScalarMap {
  grid: Grid;
  /** One for each voxel. NaN and infinities are missing. */
  values: Float32Array | Float64Array;
}

export interface MapProfile {
  /** One for each node. NaN where over half of the streamlines have no value. */
  values: Float64Array;
  /** Shares of the bundle's points: off the grid; with no value, for that or any reason; exactly 0. */
  outside: number;
  missing: number;
  zero: number;
}

/** Interpolates among the corners that have values, if they carry at least half of the weight. */
function amongPresent(
  values: ScalarMap['values'],
  first: number,
  strides: readonly number[],
  fractions: readonly number[],
): number {
  let sum = 0;
  let total = 0;
  for (let corner = 0; corner < 8; corner++) {
    let voxel = first;
    let weight = 1;
    for (let axis = 0; axis < 3; axis++) {
      const isFar = (corner >> axis) & 1;
      voxel += isFar * strides[axis];
      weight *= isFar ? fractions[axis] : 1 - fractions[axis];
    }
    if (!Number.isFinite(values[voxel])) continue;
    sum += weight * values[voxel];
    total += weight;
  }
  return total >= 0.5 ? sum / total : NaN;
}

/**
 * Fills `samples` by trilinear interpolation, and returns how many points are off the grid. The
 * grid reaches half a voxel past its outermost centres, and the map is level there.
 */
function interpolate(
  { grid, values }: ScalarMap,
  points: Float32Array,
  samples: Float64Array,
): number {
  const toVoxels = Float64Array.from(inverse(new Matrix(grid.affine)).to1DArray());
  const [width, depth, height] = grid.shape;
  const slice = width * depth;
  let outside = 0;
  for (let point = 0, at = 0; point < samples.length; point++, at += 3) {
    const x = points[at];
    const y = points[at + 1];
    const z = points[at + 2];
    let i = toVoxels[0] * x + toVoxels[1] * y + toVoxels[2] * z + toVoxels[3];
    let j = toVoxels[4] * x + toVoxels[5] * y + toVoxels[6] * z + toVoxels[7];
    let k = toVoxels[8] * x + toVoxels[9] * y + toVoxels[10] * z + toVoxels[11];
    const isPastStart = i >= -0.5 && j >= -0.5 && k >= -0.5;
    if (!(isPastStart && i <= width - 0.5 && j <= depth - 0.5 && k <= height - 0.5)) {
      samples[point] = NaN;
      outside++;
      continue;
    }
    const column = i | 0;
    const row = j | 0;
    const level = k | 0;
    i = i < 0 ? 0 : i - column;
    j = j < 0 ? 0 : j - row;
    k = k < 0 ? 0 : k - level;
    const across = column + 1 < width ? 1 : 0;
    const back = row + 1 < depth ? width : 0;
    const up = level + 1 < height ? slice : 0;
    const low = column + row * width + level * slice;
    const high = low + up;
    const lowNear = values[low] + i * (values[low + across] - values[low]);
    const lowFar = values[low + back] + i * (values[low + back + across] - values[low + back]);
    const highNear = values[high] + i * (values[high + across] - values[high]);
    const highFar = values[high + back] + i * (values[high + back + across] - values[high + back]);
    const below = lowNear + j * (lowFar - lowNear);
    const value = below + k * (highNear + j * (highFar - highNear) - below);
    samples[point] = Number.isFinite(value)
      ? value
      : amongPresent(values, low, [across, back, up], [i, j, k]);
  }
  return outside;
}

function weightedMeans(samples: Float64Array, weights: Float32Array, nodes: number): Float64Array {
  const sums = new Float64Array(nodes);
  const totals = new Float64Array(nodes);
  for (let at = 0; at < samples.length;) {
    for (let node = 0; node < nodes; node++, at++) {
      if (Number.isNaN(samples[at])) continue;
      sums[node] += weights[at] * samples[at];
      totals[node] += weights[at];
    }
  }
  return sums.map((sum, node) => sum / totals[node]);
}

function medians(samples: Float64Array, { count, nodes }: Curves): Float64Array {
  const present = new Float64Array(count);
  return Float64Array.from({ length: nodes }, (_, node) => {
    let length = 0;
    for (let at = node; at < samples.length; at += nodes)
      if (!Number.isNaN(samples[at])) present[length++] = samples[at];
    return quantile(present.subarray(0, length), 0.5);
  });
}

function countGaps(samples: Float64Array, nodes: number): { gaps: Int32Array; zeros: number } {
  const gaps = new Int32Array(nodes);
  let zeros = 0;
  for (let at = 0; at < samples.length; at++) {
    if (Number.isNaN(samples[at])) gaps[at % nodes]++;
    else if (samples[at] === 0) zeros++;
  }
  return { gaps, zeros };
}

export function sampleMap(
  { curves, weights }: Pick<Bundle, 'curves' | 'weights'>,
  map: ScalarMap,
): MapProfile {
  const { count, nodes } = curves;
  const samples = new Float64Array(count * nodes);
  const outside = interpolate(map, curves.points, samples);
  const { gaps, zeros } = countGaps(samples, nodes);
  const values =
    weights === 'median' ? medians(samples, curves) : weightedMeans(samples, weights, nodes);
  return {
    values: values.map((value, node) => (2 * gaps[node] > count ? NaN : value)),
    outside: outside / samples.length,
    missing: gaps.reduce((sum, gap) => sum + gap) / samples.length,
    zero: zeros / samples.length,
  };
}

/** Makes zeros missing, in place. */
export function withoutZeros(values: ScalarMap['values']): ScalarMap['values'] {
  for (let voxel = 0; voxel < values.length; voxel++) if (values[voxel] === 0) values[voxel] = NaN;
  return values;
}
