// Rotations in three dimensions, as unit quaternions. Users' numbers are matrices, row by row.
import { eigendecomposition } from '../../math/linear/eigendecomposition.js';
import { times, type Vector } from '../../math/vectors.js';
import type { Manifold } from './manifold.js';
import { axes } from './spheres.js';

export function matrixOf([w, x, y, z]: Vector): Vector {
  return Float64Array.of(
    1 - 2 * (y * y + z * z),
    2 * (x * y - w * z),
    2 * (x * z + w * y),
    2 * (x * y + w * z),
    1 - 2 * (x * x + z * z),
    2 * (y * z - w * x),
    2 * (x * z - w * y),
    2 * (y * z + w * x),
    1 - 2 * (x * x + y * y),
  );
}

/** The quaternion of the rotation that is nearest to a matrix (Horn 1987). It is never a reflection. */
export function nearestRotation([a, b, c, d, e, f, g, h, i]: Vector): Vector {
  const rows = [
    [a + e + i, 0, 0, 0],
    [h - f, a - e - i, 0, 0],
    [c - g, b + d, e - a - i, 0],
    [d - b, c + g, f + h, i - a - e],
  ];
  return eigendecomposition(
    rows.map((row) => Float64Array.from(row)),
    () => 1,
  ).vectors[0];
}

const QUATERNIONS = axes(4);

/** A distance is the angle of the turn, which is twice that between the quaternions. */
export const ROTATIONS: Manifold = {
  ...QUATERNIONS,
  read(values) {
    const point = nearestRotation(values);
    return matrixOf(point).every((entry, at) => Math.abs(entry - values[at]) < 0.02)
      ? point
      : undefined;
  },
  write: matrixOf,
  exp: (point, tangent) => QUATERNIONS.exp(point, times(0.5, tangent)),
  log: (point, other) => times(2, QUATERNIONS.log(point, other)),
  jacobi: (point, velocity, change) => QUATERNIONS.jacobi(point, times(0.5, velocity), change),
};

export const planeRotation = (angle: number): Vector =>
  Float64Array.of(Math.cos(angle), -Math.sin(angle), Math.sin(angle), Math.cos(angle));
