// A curved space. Tangent vectors are stored so that their plain dot product is the metric.
import { combine, identity, type Rows } from '../../math/matrices.js';
import { norm, plus, type Vector } from '../../math/vectors.js';

export interface Manifold {
  dimension: number;
  /** The point that a user's numbers stand for, if any; and back. */
  read(values: Vector): Vector | undefined;
  write(point: Vector): Vector;
  exp(point: Vector, tangent: Vector): Vector;
  log(point: Vector, other: Vector): Vector;
  /** Parallel, along the shortest path. */
  transport(from: Vector, to: Vector, tangent: Vector): Vector;
  /** Orthonormal tangents. */
  basis(point: Vector): Rows;
  /**
   * How the end of a geodesic moves, carried back to its start, when `change` is made to that start and
   * when it is made to the velocity. Both maps are symmetric, so they carry gradients too.
   */
  jacobi(point: Vector, velocity: Vector, change: Vector): [byStart: Vector, byVelocity: Vector];
}

export function distance(space: Manifold, first: Vector, second: Vector): number {
  return norm(space.log(first, second));
}

/** The Fréchet mean, by Karcher's iteration from the first point. */
export function meanOf(space: Manifold, points: Rows, tolerance = 1e-11): Vector {
  const weights = points.map(() => 1 / points.length);
  let mean = points[0];
  for (let turn = 0, length = Infinity; turn < 200 && length > tolerance; turn++) {
    const step = combine(
      weights,
      points.map((point) => space.log(mean, point)),
    );
    [mean, length] = [space.exp(mean, step), norm(step)];
  }
  return mean;
}

export function euclidean(dimension: number): Manifold {
  return {
    dimension,
    read: (values) => values,
    write: (point) => point,
    exp: (point, tangent) => plus(point, 1, tangent),
    log: (point, other) => plus(other, -1, point),
    transport: (_, __, tangent) => tangent,
    basis: () => identity(dimension),
    jacobi: (_, __, change) => [change, change],
  };
}

export const POSITIVE: Manifold = {
  ...euclidean(1),
  read: (values) => (values[0] > 0 ? values.map(Math.log) : undefined),
  write: (point) => point.map(Math.exp),
};

/** @param factors Each with its count of numbers, which must be the same for values, points and tangents. */
export function product(factors: readonly [Manifold, size: number][]): Manifold {
  const starts = factors.map((_, at) =>
    factors.slice(0, at).reduce((sum, [, size]) => sum + size, 0),
  );
  const size = starts.at(-1)! + factors.at(-1)![1];
  const each = <Result>(
    vectors: Vector[],
    work: (space: Manifold, ...parts: Vector[]) => Result,
  ): Result[] =>
    factors.map(([space, length], at) =>
      work(space, ...vectors.map((vector) => vector.subarray(starts[at], starts[at] + length))),
    );
  const join = (parts: readonly (Vector | undefined)[]): Vector => {
    const whole = new Float64Array(size);
    parts.forEach((part, at) => part && whole.set(part, starts[at]));
    return whole;
  };
  return {
    dimension: factors.reduce((sum, [space]) => sum + space.dimension, 0),
    read(values) {
      const parts = each([values], (space, part) => space.read(part));
      return parts.every(Boolean) ? join(parts) : undefined;
    },
    write: (point) => join(each([point], (space, part) => space.write(part))),
    exp: (...given) => join(each(given, (space, point, tangent) => space.exp(point, tangent))),
    log: (...given) => join(each(given, (space, point, other) => space.log(point, other))),
    transport: (...given) =>
      join(each(given, (space, from, to, tangent) => space.transport(from, to, tangent))),
    basis: (point) =>
      each([point], (space, part) => space.basis(part)).flatMap((rows, at) =>
        rows.map((row) => join(factors.map((_, other) => (other === at ? row : undefined)))),
      ),
    jacobi(...given) {
      const parts = each(given, (space, point, velocity, change) =>
        space.jacobi(point, velocity, change),
      );
      return [join(parts.map(([first]) => first)), join(parts.map(([, second]) => second))];
    },
  };
}
