// Volumes in world coordinates: x to the right, y forwards, z upwards, however they are stored.
import { inverse, Matrix } from 'ml-matrix';
import { axisCodes, type Grid, toWorld, type Triple, voxelSizes } from '../../domain/grid.js';
import { quantile } from '../../math/vectors.js';

export interface Volume extends Grid {
  data: ArrayLike<number>;
}

/** The least and the greatest of each coordinate, in mm. */
export type Box = [Triple, Triple];

export const AXES = [0, 1, 2] as const;

/** Its `affine` leads from millimetres to voxel indices. */
export function inverted({ shape, affine }: Grid): Grid {
  return { shape, affine: inverse(new Matrix(affine)).to2DArray() };
}

/** The same voxels on the nearest upright grid, so that cuts follow the slices as they were acquired. */
export function upright(volume: Volume): Volume {
  const codes = axisCodes(volume);
  const sizes = voxelSizes(volume);
  const affine = AXES.map((world) => [
    ...AXES.map(
      (axis) =>
        sizes[axis] * (Number(codes[axis] === 'RAS'[world]) - Number(codes[axis] === 'LPI'[world])),
    ),
    0,
  ]);
  return affine.every((row) => row.some(Boolean))
    ? { ...volume, affine: [...affine, [0, 0, 0, 1]] }
    : volume;
}

/** Around the centres of the voxels that pass, or of all if none does. */
export function boxOf(volume: Volume, passes: (value: number) => boolean): Box {
  const { shape, data } = volume;
  const box: Box = [
    [Infinity, Infinity, Infinity],
    [-Infinity, -Infinity, -Infinity],
  ];
  const include = (indices: Triple): void =>
    toWorld(volume, indices).forEach((mm, axis) => {
      box[0][axis] = Math.min(box[0][axis], mm);
      box[1][axis] = Math.max(box[1][axis], mm);
    });
  for (let row = 0; row < shape[1] * shape[2]; row++) {
    let first = 0;
    let last = shape[0] - 1;
    while (first <= last && !passes(data[row * shape[0] + first])) first++;
    while (first < last && !passes(data[row * shape[0] + last])) last--;
    if (first <= last)
      for (const end of [first, last]) include([end, row % shape[1], Math.floor(row / shape[1])]);
  }
  return box[0][0] < Infinity ? box : boxOf(volume, () => true);
}

/** The range that holds most of the values that are neither 0 nor missing. It is never empty. */
export function usualRange(data: ArrayLike<number>, [low, high] = [0.02, 0.98]): [number, number] {
  const sample: number[] = [];
  for (const step of [1 + 2 * Math.floor(data.length / 1e5), 1])
    if (sample.length < 100)
      for (let at = 0; at < data.length; at += step)
        if (data[at] !== 0 && Number.isFinite(data[at])) sample.push(data[at]);
  if (sample.length === 0) return [0, 1];
  const least = quantile(sample, low);
  const most = quantile(sample, high);
  return least < most ? [least, most] : [least - Math.abs(least), most + Math.abs(most)];
}

/** Gives the function that reads a value at voxel indices. Outside the grid it is NaN. */
export function sampler(
  { shape: [width, depth, height], data }: Volume,
  isSmooth = false,
): (i: number, j: number, k: number) => number {
  const at = (i: number, j: number, k: number): number =>
    i < 0 || j < 0 || k < 0 || i >= width || j >= depth || k >= height
      ? NaN
      : data[i + width * (j + depth * k)];
  const nearest = (i: number, j: number, k: number): number =>
    at(Math.round(i), Math.round(j), Math.round(k));
  if (!isSmooth) return nearest;
  return (i, j, k) => {
    if (Number.isNaN(nearest(i, j, k))) return NaN;
    const left = Math.floor(i);
    const back = Math.floor(j);
    const below = Math.floor(k);
    let total = 0;
    let weights = 0;
    for (let corner = 0; corner < 8; corner++) {
      const weight =
        (corner & 1 ? i - left : 1 - i + left) *
        (corner & 2 ? j - back : 1 - j + back) *
        (corner & 4 ? k - below : 1 - k + below);
      const value =
        weight < 1e-6
          ? NaN
          : at(left + (corner & 1), back + ((corner >> 1) & 1), below + (corner >> 2));
      if (Number.isNaN(value)) continue;
      total += weight * value;
      weights += weight;
    }
    return total / weights;
  };
}

/** Its nearest values at another grid's voxels. */
export function resampled(volume: Volume, onto: Grid): Float32Array {
  const [width, depth, height] = onto.shape;
  const [x, y, z] = new Matrix(inverted(volume).affine).mmul(new Matrix(onto.affine)).to2DArray();
  const read = sampler(volume);
  const data = new Float32Array(width * depth * height);
  for (let k = 0, at = 0; k < height; k++)
    for (let j = 0; j < depth; j++)
      for (let i = 0; i < width; i++)
        data[at++] = read(
          x[0] * i + x[1] * j + x[2] * k + x[3],
          y[0] * i + y[1] * j + y[2] * k + y[3],
          z[0] * i + z[1] * j + z[2] * k + z[3],
        );
  return data;
}
