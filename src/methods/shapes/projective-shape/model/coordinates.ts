// Projective shape: landmarks as axes, in a frame of some of them (Patrangenaru, Liu and Sugathadasa 2010).
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { solveGeneral } from '../../../../math/linear/elimination.js';
import { centred, type Rows, transpose } from '../../../../math/matrices.js';
import { mean, norm, range, times, unit, type Vector } from '../../../../math/vectors.js';

/** Singular values, descending; and the direction that the rows shrink most. */
function decompose(rows: readonly ArrayLike<number>[]): { values: number[]; least: Vector } {
  const size = rows[0].length;
  const square = [
    ...rows.map((row) => Array.from(row)),
    ...range(size - rows.length).map(() => range(size).fill(0)),
  ];
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(square, {
    computeLeftSingularVectors: false,
  });
  return { values: diagonal, least: Float64Array.from(rightSingularVectors.getColumn(size - 1)) };
}

/** Centred, at a mean distance of √2, and with a last coordinate of 1 (Hartley 1997). */
export function homogeneous(points: Rows): Rows {
  const centredPoints = centred(points);
  const factor = Math.SQRT2 / mean(centredPoints.map(norm)) || 0;
  return centredPoints.map((point) => Float64Array.of(...times(factor, point), 1));
}

/** The eight-point algorithm. `clarity` is near 0 for a flat scene, or for two views from one place. */
export function reconstruct(firstView: Rows, secondView: Rows): { points: Rows; clarity: number } {
  const [first, second] = [firstView, secondView].map(homogeneous);
  const { values, least } = decompose(
    first.map((point, at) => [...second[at]].flatMap((part) => [...times(part, point)])),
  );
  const {
    leftSingularVectors: left,
    rightSingularVectors: right,
    diagonal,
  } = new SingularValueDecomposition(Matrix.from1DArray(3, 3, [...least]));
  const fundamental = left.mmul(Matrix.diag([diagonal[0], diagonal[1], 0])).mmul(right.transpose());
  const [x, y, z] = left.getColumn(2);
  const camera = new Matrix([
    [0, -z, y],
    [z, 0, -x],
    [-y, x, 0],
  ])
    .mmul(fundamental)
    .addColumn(3, [x, y, z])
    .to2DArray();
  const points = first.map(([u, v], at) => {
    const seen = [0, 1].map((axis) =>
      camera[2].map((value, column) => second[at][axis] * value - camera[axis][column]),
    );
    return decompose([[-1, 0, u, 0], [0, -1, v, 0], ...seen]).least;
  });
  return { points, clarity: values[7] / values[0] };
}

/** The axis of each landmark outside the frame. `firmness` is near 0 if some of the frame lie in one plane. */
export function projectiveAxes(
  points: Rows,
  frame: readonly number[],
): { axes: Rows; firmness: number } {
  const scaled = points.map((point) => unit(point)!);
  const corners = transpose(frame.slice(0, -1).map((at) => scaled[at]));
  const inFrame = solveGeneral(corners, scaled);
  const { values } = decompose(corners);
  const last = inFrame[frame.at(-1)!];
  return {
    axes: inFrame
      .filter((_, at) => !frame.includes(at))
      .map((coordinates) => unit(coordinates.map((value, at) => value / last[at])) ?? coordinates),
    firmness:
      Math.min(values.at(-1)! / values[0], ...last.map((value) => Math.abs(value) / norm(last))) ||
      0,
  };
}
