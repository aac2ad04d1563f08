// Where a header puts its voxels. Every case agrees with nibabel, except that units become mm.
import { NIFTI1, type NIFTI2 } from 'nifti-reader-js';
import type { Grid, Triple } from '../../domain/grid.js';

const MM_PER_UNIT: Record<number, number> = { 1: 1000, 3: 0.001 };
const LAST_ROW = [0, 0, 0, 1];

function spacing({ pixDims }: NIFTI1 | NIFTI2): Triple {
  return [1, 2, 3].map((axis) => Math.abs(pixDims[axis]) || 1) as Triple;
}

/** With no transform, x is stored right to left and the origin is a voxel, by default the middle. */
function aroundOrigin(
  fields: NIFTI1 | NIFTI2,
  shape: Triple,
  origin = shape.map((length) => (length - 1) / 2),
): number[][] {
  const rows = spacing(fields).map((size, axis) => {
    const step = axis === 0 ? -size : size;
    return [...[0, 1, 2].map((column) => (column === axis ? step : 0)), -step * origin[axis]];
  });
  return [...rows, LAST_ROW];
}

/** SPM keeps its origin, counted from 1, in Analyze's `originator` field. */
export function analyzeGrid(fields: NIFTI1, bytes: DataView, shape: Triple): Grid {
  const origin = [253, 255, 257].map((at) => bytes.getInt16(at, fields.littleEndian));
  const isSet =
    origin.some((index) => index !== 0) &&
    origin.every((index, axis) => index > -shape[axis] && index < 2 * shape[axis]);
  return {
    shape,
    affine: aroundOrigin(fields, shape, isSet ? origin.map((index) => index - 1) : undefined),
  };
}

/** The sform if it has a code, else the qform. The library's own `affine` prefers otherwise. */
export function niftiGrid(fields: NIFTI1 | NIFTI2, bytes: DataView, shape: Triple): Grid {
  const { littleEndian, sform_code, qform_code } = fields;
  let affine = aroundOrigin(fields, shape);
  if (sform_code > 0) {
    const entry = (index: number): number =>
      fields instanceof NIFTI1
        ? bytes.getFloat32(280 + 4 * index, littleEndian)
        : bytes.getFloat64(400 + 8 * index, littleEndian);
    affine = [0, 4, 8].map((start) => [0, 1, 2, 3].map((column) => entry(start + column)));
  } else if (qform_code > 0) {
    const { quatern_b, quatern_c, quatern_d, qoffset_x, qoffset_y, qoffset_z, pixDims } = fields;
    const rotation = [quatern_b, quatern_c, quatern_d] as const;
    affine = new NIFTI1().convertNiftiQFormToNiftiSForm(
      ...rotation,
      qoffset_x,
      qoffset_y,
      qoffset_z,
      ...spacing(fields),
      pixDims[0],
    );
  }
  const toMm = MM_PER_UNIT[fields.xyzt_units & 7] ?? 1;
  // Adding zero turns -0 into 0.
  const rows = affine.slice(0, 3).map((row) => row.map((value) => value * toMm + 0));
  return {
    shape,
    affine: [...rows, LAST_ROW],
    space: Math.max(sform_code > 0 ? sform_code : qform_code, 0),
  };
}

/** The qform of a grid: a unit quaternion's last three parts, and -1 if the third axis is mirrored. */
export function quaternionOf(
  { affine }: Grid,
  sizes: Triple,
  handedness: number,
): Triple | undefined {
  const axes = [0, 1, 2].map((axis) =>
    affine.slice(0, 3).map((row) => (row[axis] / sizes[axis]) * (axis === 2 ? handedness : 1)),
  );
  const isSheared = axes.some(
    (axis, index) =>
      Math.abs(axis.reduce((sum, x, i) => sum + x * axes[(index + 1) % 3][i], 0)) > 1e-4,
  );
  if (isSheared) return undefined;
  const [[xx, yx, zx], [xy, yy, zy], [xz, yz, zz]] = axes;
  // Each row is the quaternion times four times one of its parts; the largest is best conditioned.
  const products = [
    [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
    [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
    [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
    [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
  ];
  const diagonal = products.map((row, index) => row[index]);
  const best = products[diagonal.indexOf(Math.max(...diagonal))];
  const length = Math.hypot(...best) * (best[0] < 0 ? -1 : 1);
  return best.slice(1).map((part) => part / length) as Triple;
}
