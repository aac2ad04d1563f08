// Positive-definite matrices. Numbers are the lower triangle by rows, such as xx, xy, yy, xz, yz, zz.
import { eigendecomposition } from '../../math/linear/eigendecomposition.js';
import {
  identity,
  innerProducts,
  multiply,
  type Rows,
  transpose,
  zeros,
} from '../../math/matrices.js';
import { addScaled, times, type Vector } from '../../math/vectors.js';
import { euclidean, type Manifold } from './manifold.js';

/** @param weight Of the entries off the diagonal. With √2, the length is the Frobenius norm. */
function packed(matrix: Rows, weight: number): Vector {
  return Float64Array.from(
    matrix.flatMap((row, at) =>
      Array.from(row.subarray(0, at + 1), (value, to) => (to < at ? weight * value : value)),
    ),
  );
}

function unpacked(values: Vector, weight: number): Rows {
  const side = Math.floor(Math.sqrt(2 * values.length));
  const matrix = zeros(side, side);
  for (let row = 0, at = 0; row < side; row++)
    for (let column = 0; column <= row; column++)
      matrix[row][column] = matrix[column][row] = values[at++] / (column < row ? weight : 1);
  return matrix;
}

function mapped(matrix: Rows, rule: (eigenvalue: number) => number): Rows {
  const { values, vectors } = eigendecomposition(matrix);
  const result = zeros(matrix.length, matrix.length);
  vectors.forEach((vector, at) =>
    result.forEach((row, to) => addScaled(row, rule(values[at]) * vector[to], vector)),
  );
  return result;
}

const between = (outer: Rows, symmetric: Rows): Rows =>
  innerProducts(innerProducts(outer, symmetric), outer);
const powerOf = (point: Vector, power: number): Rows =>
  mapped(unpacked(point, 1), (value) => value ** power);
const isPositive = (values: Vector): boolean =>
  eigendecomposition(unpacked(values, 1), () => 0).values.every(
    (value, _, [largest]) => value > 1e-12 * largest,
  );

const sinhc = (gap: number): number => (Math.abs(gap) < 1e-8 ? 1 : Math.sinh(gap) / gap);

/** The affine-invariant metric. A tangent is whitened by the point's symmetric root. */
export function tensors(side: number): Manifold {
  const dimension = (side * (side + 1)) / 2;
  const log: Manifold['log'] = (point, other) =>
    packed(mapped(between(powerOf(point, -0.5), unpacked(other, 1)), Math.log), Math.SQRT2);
  return {
    dimension,
    log,
    read: (values) => (isPositive(values) ? values : undefined),
    write: (point) => point,
    exp: (point, tangent) =>
      packed(between(powerOf(point, 0.5), mapped(unpacked(tangent, Math.SQRT2), Math.exp)), 1),
    transport(from, to, tangent) {
      const half = mapped(unpacked(times(0.5, log(from, to)), Math.SQRT2), Math.exp);
      return packed(
        between(
          multiply(multiply(powerOf(to, -0.5), powerOf(from, 0.5)), half),
          unpacked(tangent, Math.SQRT2),
        ),
        Math.SQRT2,
      );
    },
    basis: () => identity(dimension),
    jacobi(_, velocity, change) {
      const { values, vectors } = eigendecomposition(unpacked(velocity, Math.SQRT2));
      const inAxes = between(vectors, unpacked(change, Math.SQRT2));
      const fieldOf = (rule: (gap: number) => number): Vector =>
        packed(
          between(
            transpose(vectors),
            inAxes.map((row, at) =>
              row.map((value, to) => value * rule((values[at] - values[to]) / 2)),
            ),
          ),
          Math.SQRT2,
        );
      return [fieldOf(Math.cosh), fieldOf(sinhc)];
    },
  };
}

/** The log-Euclidean metric, under which they are flat. */
export function logTensors(side: number): Manifold {
  return {
    ...euclidean((side * (side + 1)) / 2),
    read: (values) =>
      isPositive(values) ? packed(mapped(unpacked(values, 1), Math.log), Math.SQRT2) : undefined,
    write: (point) => packed(mapped(unpacked(point, Math.SQRT2), Math.exp), 1),
  };
}
