import { Matrix, inverse } from 'ml-matrix';

export type Triple = [number, number, number];

/** A voxel grid. The first index runs fastest in memory. */
export interface Grid {
  shape: Triple;
  /** 4×4, from voxel indices to millimetres: x to the right, y forwards, z upwards. */
  affine: number[][];
  /** The NIfTI code of the world space, such as 4 for MNI. 0 or absent if unknown. */
  space?: number;
}

/** Where a grid's voxel (i, j, k) lies in another's memory: offset + i, j, k times the strides. */
export interface Reorientation {
  offset: number;
  strides: Triple;
}

/** Grids are the same when their corners agree to this share of a voxel: headers round. */
const SAME_GRID = 0.01;
const AXES = [0, 1, 2] as const;

export function voxelCount({ shape }: Grid): number {
  return shape[0] * shape[1] * shape[2];
}

export function voxelIndices({ shape }: Grid, voxel: number): Triple {
  const row = Math.floor(voxel / shape[0]);
  return [voxel % shape[0], row % shape[1], Math.floor(row / shape[1])];
}

export function toWorld({ affine }: Grid, [i, j, k]: Triple): Triple {
  return AXES.map((axis) => {
    const row = affine[axis];
    return row[0] * i + row[1] * j + row[2] * k + row[3];
  }) as Triple;
}

export function voxelSizes({ affine }: Grid): Triple {
  return AXES.map((axis) =>
    Math.hypot(affine[0][axis], affine[1][axis], affine[2][axis]),
  ) as Triple;
}

/** A voxel's volume in mm³; negative for a left-handed (radiological) grid. */
export function signedVoxelVolume({ affine: [x, y, z] }: Grid): number {
  return (
    x[0] * (y[1] * z[2] - y[2] * z[1]) -
    x[1] * (y[0] * z[2] - y[2] * z[0]) +
    x[2] * (y[0] * z[1] - y[1] * z[0])
  );
}

/** The direction in which each index grows, such as `LAS`. */
export function axisCodes({ affine }: Grid): string {
  return AXES.map((axis) => {
    const lengths = AXES.map((world) => Math.abs(affine[world][axis]));
    const world = lengths.indexOf(Math.max(...lengths));
    return (affine[world][axis] > 0 ? 'RAS' : 'LPI')[world];
  }).join('');
}

export function isUnchanged(
  { shape: [width, depth] }: Grid,
  { offset, strides }: Reorientation,
): boolean {
  return offset === 0 && strides.join() === [1, width, width * depth].join();
}

/**
 * Compares two grids, allowing any order and direction of axes. `gap` is the largest distance in
 * mm between matching corners; `reorientation` is there only if the grids hold the same voxels.
 */
export function matchGrid(
  reference: Grid,
  other: Grid,
): { gap: number; reorientation?: Reorientation } {
  const toOther = inverse(new Matrix(other.affine)).mmul(new Matrix(reference.affine));
  const axes = AXES.map((axis) => {
    const steps = toOther.getColumn(axis).slice(0, 3).map(Math.abs);
    const target = steps.indexOf(Math.max(...steps));
    return { target, flipped: toOther.get(target, axis) < 0 };
  });

  let gap = 0;
  for (let corner = 0; corner < 8; corner++) {
    const here: Triple = [0, 0, 0];
    const there: Triple = [0, 0, 0];
    axes.forEach(({ target, flipped }, axis) => {
      const far = ((corner >> axis) & 1) === 1;
      here[axis] = far ? reference.shape[axis] - 1 : 0;
      there[target] = far === flipped ? 0 : other.shape[target] - 1;
    });
    const first = toWorld(reference, here);
    const second = toWorld(other, there);
    gap = Math.max(gap, Math.hypot(...first.map((value, axis) => value - second[axis])));
  }

  const sameShape =
    new Set(axes.map(({ target }) => target)).size === 3 &&
    axes.every(({ target }, axis) => other.shape[target] === reference.shape[axis]);
  if (!sameShape || !(gap <= SAME_GRID * Math.min(...voxelSizes(reference)))) return { gap };

  const otherStrides = [1, other.shape[0], other.shape[0] * other.shape[1]];
  let offset = 0;
  const strides = axes.map(({ target, flipped }) => {
    if (flipped) offset += (other.shape[target] - 1) * otherStrides[target];
    return flipped ? -otherStrides[target] : otherStrides[target];
  }) as Triple;
  return { gap, reorientation: { offset, strides } };
}
