// Checks and copies images that a program passes as arrays.
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import type { Domain } from '../../domain/domain.js';
import type { Row } from '../../domain/field.js';
import { signedVoxelVolume, voxelCount, type Grid, type Triple } from '../../domain/grid.js';
import { VoxelDomain } from '../../domain/voxel-domain.js';
import { range } from '../../math/vectors.js';

export interface ArraySpace {
  /** Up to three lengths; the first index runs fastest. By default the values lie on a line. */
  shape?: readonly number[];
  /** 4×4, from voxel indices to millimetres. By default the identity. */
  affine?: number[][];
  /** Only voxels where this is not zero are used. */
  mask?: ArrayLike<number>;
}

const IDENTITY = range(4).map((row) => range(4).map((column) => Number(row === column)));

export function domainOf(
  { shape, affine = IDENTITY, mask }: ArraySpace,
  images: readonly ArrayLike<number>[],
): VoxelDomain {
  if (!(images?.length > 0))
    throw new InputError('There are no images. Give one array of values for each.');
  const grid: Grid = {
    shape: range(3).map((axis) => (shape ?? [images[0].length])[axis] ?? 1) as Triple,
    affine,
  };
  if (
    !grid.shape.every((length) => Number.isInteger(length) && length > 0) ||
    voxelCount(grid) !== images[0].length
  ) {
    throw new InputError(
      `The shape ${grid.shape.join('×')} does not fit images of ${images[0].length} values. Correct it.`,
    );
  }
  if (
    affine.length !== 4 ||
    affine.some(({ length }) => length !== 4) ||
    !signedVoxelVolume(grid)
  ) {
    throw new InputError('The affine must be an invertible 4×4 matrix. Correct it.');
  }
  if (mask && mask.length !== voxelCount(grid)) {
    throw new InputError(
      `The mask has ${mask.length} values, and an image ${voxelCount(grid)}. Give one a voxel.`,
    );
  }
  return VoxelDomain.masked(grid, mask);
}

/** Each image's values inside the domain. */
export function copyRows(
  name: string,
  images: readonly ArrayLike<number>[],
  [count, size]: [number, number],
  { places }: Domain,
): Row[] {
  if (images.length !== count || images.some(({ length }) => length !== size)) {
    throw new InputError(
      `${quote(name)} must be ${count} arrays of ${size} values each. Correct their sizes.`,
    );
  }
  return images.map((image) => {
    const row = new (image instanceof Float32Array ? Float32Array : Float64Array)(places.length);
    for (let location = 0; location < places.length; location++)
      row[location] = image[places[location]] ?? NaN;
    return row;
  });
}
