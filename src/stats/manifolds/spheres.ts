// Directions, and axes, which have no sign.
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { identity, type Rows } from '../../math/matrices.js';
import { addScaled, dot, norm, plus, scale, times, unit, type Vector } from '../../math/vectors.js';
import type { Manifold } from './manifold.js';

export const sinc = (angle: number): number => (angle === 0 ? 1 : Math.sin(angle) / angle);

/** An orthonormal basis of all that is at right angles to `normals`. */
export function complement(normals: Rows): Rows {
  const span = OrthonormalBasis.of(normals);
  const first = span.rank;
  const size = normals[0].length;
  for (const axis of identity(size)) if (span.rank < size) span.add(axis);
  return span.vectors.slice(first, span.rank);
}

/** Jacobi fields where the curvature is 1, but 0 along the velocity, and 4 along `twin` if there is one. */
export function curvedFields(velocity: Vector, change: Vector, twin?: Vector): [Vector, Vector] {
  const length = norm(velocity);
  const fieldOf = (rule: (angle: number) => number): Vector => {
    const field = times(rule(length), change);
    if (length === 0) return field;
    addScaled(field, ((1 - rule(length)) * dot(change, velocity)) / length ** 2, velocity);
    if (twin)
      addScaled(field, ((rule(2 * length) - rule(length)) * dot(change, twin)) / length ** 2, twin);
    return field;
  };
  return [fieldOf(Math.cos), fieldOf(sinc)];
}

/** Of unit vectors with `size` parts. */
export function sphere(size: number): Manifold {
  return {
    dimension: size - 1,
    read: unit,
    write: (point) => point,
    exp(point, tangent) {
      const angle = norm(tangent);
      const end = times(Math.cos(angle), point);
      addScaled(end, sinc(angle), tangent);
      scale(end, 1 / norm(end));
      return end;
    },
    log(point, other) {
      const cosine = dot(point, other);
      const away = plus(other, -cosine, point);
      const sine = norm(away);
      scale(away, sine > 0 ? Math.atan2(sine, cosine) / sine : 0);
      return away;
    },
    transport(from, to, tangent) {
      const share = -dot(tangent, to) / (1 + dot(from, to) || 1);
      const carried = plus(tangent, share, from);
      addScaled(carried, share, to);
      return carried;
    },
    basis: (point) => complement([point]),
    jacobi: (_, velocity, change) => curvedFields(velocity, change),
  };
}

export function axes(size: number): Manifold {
  const round = sphere(size);
  const facing = (point: Vector, other: Vector): number => (dot(point, other) < 0 ? -1 : 1);
  return {
    ...round,
    log: (point, other) => round.log(point, times(facing(point, other), other)),
    transport: (from, to, tangent) =>
      times(facing(from, to), round.transport(from, times(facing(from, to), to), tangent)),
  };
}
