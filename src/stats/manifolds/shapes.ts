// Kendall's shapes of landmarks in two or three dimensions. A point is a pre-shape: Helmert's contrasts
// of the landmarks, of unit size, in any rotation.
import { solved } from '../../math/linear/cholesky.js';
import { combine, type Rows } from '../../math/matrices.js';
import { addScaled, dot, norm, plus, range, times, unit, type Vector } from '../../math/vectors.js';
import type { Manifold } from './manifold.js';
import { matrixOf, nearestRotation } from './rotations.js';
import { complement, curvedFields, sphere } from './spheres.js';

export interface ShapeSpace extends Manifold {
  landmarks: number;
  axes: number;
  /** `other`, turned to lie nearest to `point`. */
  aligned(point: Vector, other: Vector): Vector;
}

/** Its length is the centroid size. */
export function contrastsOf(values: Vector, axes: number): Vector {
  const contrasts = new Float64Array(values.length - axes);
  const sums = values.slice(0, axes);
  for (let at = 0; at < contrasts.length; at++) {
    const before = Math.floor(at / axes) + 1;
    contrasts[at] =
      (before * values[at + axes] - sums[at % axes]) / Math.sqrt(before * (before + 1));
    sums[at % axes] += values[at + axes];
  }
  return contrasts;
}

function landmarksOf(contrasts: Vector, axes: number): Vector {
  const values = new Float64Array(contrasts.length + axes);
  const sums = new Float64Array(axes);
  for (let at = contrasts.length - 1; at >= 0; at--) {
    const before = Math.floor(at / axes) + 1;
    const share = contrasts[at] / Math.sqrt(before * (before + 1));
    values[at + axes] = before * share + sums[at % axes];
    sums[at % axes] -= share;
  }
  values.set(sums);
  return values;
}

/** Applies a square matrix, or its transpose, to each landmark. */
export function turned(values: Vector, matrix: ArrayLike<number>, isInverse = false): Vector {
  const axes = Math.sqrt(matrix.length);
  const result = new Float64Array(values.length);
  const [down, across] = isInverse ? [1, axes] : [axes, 1];
  for (let at = 0; at < values.length; at += axes)
    for (let row = 0; row < axes; row++)
      for (let column = 0; column < axes; column++)
        result[at + row] += matrix[row * down + column * across] * values[at + column];
  return result;
}

/** In the plane: i times a complex vector. */
export const quarterTurn = (values: Vector): Vector => turned(values, [0, -1, 1, 0]);

/** The sum over landmarks of first × second'. */
function crossProducts(first: Vector, second: Vector, axes: number): Vector {
  const sums = new Float64Array(axes * axes);
  for (let at = 0; at < first.length; at += axes)
    for (let row = 0; row < axes; row++)
      for (let column = 0; column < axes; column++)
        sums[row * axes + column] += first[at + row] * second[at + column];
  return sums;
}

/** The rotation that brings `other` nearest to `point`. */
export function rotationOnto(point: Vector, other: Vector, axes: number): Vector {
  const sums = crossProducts(point, other, axes);
  if (axes === 3) return matrixOf(nearestRotation(sums));
  const [cosine, sine] = unit(Float64Array.of(sums[0] + sums[3], sums[2] - sums[1])) ?? [1, 0];
  return Float64Array.of(cosine, -sine, sine, cosine);
}

const spin = ([x, y, z]: ArrayLike<number> & Iterable<number>): number[] => [
  0,
  -z,
  y,
  z,
  0,
  -x,
  -y,
  x,
  0,
];

/** In space there is no closed form, so the equation that keeps a tangent free of rotation is integrated. */
function carryInSpace(from: Vector, velocity: Vector, tangent: Vector): Vector {
  const angle = norm(velocity);
  const heading = unit(velocity);
  if (!heading) return tangent;
  const rate = (time: number, carried: Vector): Vector => {
    const [place, speed] = [
      [Math.cos(time), Math.sin(time)],
      [-Math.sin(time), Math.cos(time)],
    ].map((weights) => combine(weights, [from, heading]));
    const twist = crossProducts(speed, carried, 3);
    const spread = crossProducts(place, place, 3);
    const inertia = spread.map((value, at) => Number(at % 4 === 0) - value);
    const axis = solved(
      inertia,
      Float64Array.of(twist[7] - twist[5], twist[2] - twist[6], twist[3] - twist[1]),
    );
    return plus(turned(place, spin(axis)), -dot(speed, carried), place);
  };
  const steps = Math.ceil(angle / 0.05);
  return range(steps).reduce((carried, done) => {
    const time = (done * angle) / steps;
    const step = angle / steps;
    const first = rate(time, carried);
    const second = rate(time + step / 2, plus(carried, step / 2, first));
    const third = rate(time + step / 2, plus(carried, step / 2, second));
    return combine(
      [1, step / 6, step / 3, step / 3, step / 6],
      [carried, first, second, third, rate(time + step, plus(carried, step, third))],
    );
  }, tangent);
}

function carryInPlane(from: Vector, to: Vector, tangent: Vector): Vector {
  const middle = times(-1 / (1 + dot(from, to)), plus(from, 1, to));
  const carried = plus(tangent, dot(tangent, to), middle);
  addScaled(carried, dot(tangent, quarterTurn(to)), quarterTurn(middle));
  return carried;
}

/** In three dimensions `jacobi` is the sphere's, which leaves out a curvature that short geodesics hardly feel. */
export function shapes(landmarks: number, axes: number): ShapeSpace {
  const round = sphere((landmarks - 1) * axes);
  const aligned = (point: Vector, other: Vector): Vector =>
    turned(other, rotationOnto(point, other, axes));
  return {
    ...round,
    landmarks,
    axes,
    aligned,
    dimension: round.dimension - (axes === 2 ? 1 : 3),
    read(values) {
      const contrasts = contrastsOf(values, axes);
      return norm(contrasts) > 1e-12 * norm(values) ? unit(contrasts) : undefined;
    },
    write: (point) => landmarksOf(point, axes),
    log: (point, other) => round.log(point, aligned(point, other)),
    transport(from, to, tangent) {
      const rotation = rotationOnto(from, to, axes);
      const near = turned(to, rotation);
      return turned(
        axes === 2
          ? carryInPlane(from, near, tangent)
          : carryInSpace(from, round.log(from, near), tangent),
        rotation,
        true,
      );
    },
    basis: (point) =>
      complement([
        point,
        ...(axes === 2
          ? [quarterTurn(point)]
          : [
              [1, 0, 0],
              [0, 1, 0],
              [0, 0, 1],
            ].map((axis) => turned(point, spin(axis)))),
      ]),
    jacobi: (_, velocity, change) =>
      curvedFields(velocity, change, axes === 2 ? quarterTurn(velocity) : undefined),
  };
}

/** The full Procrustes mean, by generalised Procrustes analysis. */
export function procrustesMean(space: ShapeSpace, points: Rows, start = points[0]): Vector {
  let mean = start;
  for (let turn = 0, moved = Infinity; turn < 2000 && moved > 1e-11; turn++) {
    const fits = points.map((point) => space.aligned(mean, point));
    const next = unit(
      combine(
        fits.map((fit) => dot(fit, mean)),
        fits,
      ),
    )!;
    [mean, moved] = [next, norm(plus(next, -1, mean))];
  }
  return mean;
}

/** Partial Procrustes tangent coordinates, whose length is the sine of the distance. */
export function tangentOf(space: ShapeSpace, pole: Vector, point: Vector): Vector {
  const fit = space.aligned(pole, point);
  return plus(fit, -dot(fit, pole), pole);
}
