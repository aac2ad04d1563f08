// The mean of the responses, and an orthonormal basis of the tangents there.
import { noProgress, type Progress } from '../../../../common/progress.js';
import { factorWithRidge, solveCholesky, solveUpper } from '../../../../math/linear/cholesky.js';
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import {
  centreOf,
  combine,
  flatten,
  identity,
  multiplyVector,
  type Rows,
} from '../../../../math/matrices.js';
import {
  dot,
  norm,
  argmin,
  plus,
  range,
  sum,
  times,
  type Vector,
} from '../../../../math/vectors.js';
import { planeRotation } from '../../../../stats/manifolds/rotations.js';
import { quarterTurn, rotationOnto, turned } from '../../../../stats/manifolds/shapes.js';
import { complement } from '../../../../stats/manifolds/spheres.js';
import { CurveResponse, type Geometry, type Outline } from './responses.js';

export interface Pole {
  /** x, y pairs of coefficients. */
  pole: Vector;
  frame: Rows;
  converged: boolean;
}

const MOST_ROUNDS = 100;
const TOLERANCE = 1e-7;
const SEARCHES = 4;

/** @param mirror For each basis function, its twin under reversed time. Given, the pole and its tangents are their own mirror images. */
export function findPole(
  outlines: readonly Outline[],
  geometry: Geometry,
  mirror?: readonly number[],
  progress: Progress = noProgress,
): Pole {
  progress('Fitting the mean', 0, MOST_ROUNDS);
  const responses = outlines.map((outline) => new CurveResponse(outline, geometry));
  const size = 2 * outlines[0].basis[0].length;
  const gram = identity(size).map((axis) =>
    centreOf(responses.map((response) => response.gather(response.spread(axis)))),
  );
  const factor = factorWithRidge(flatten(gram), size);
  const fitted = (sums: Rows): Vector => {
    const side = centreOf(sums);
    solveCholesky(factor, size, side);
    return side;
  };
  const whitened = (vector: Vector): Vector =>
    Float64Array.from(range(size), (row) =>
      sum(range(size - row).map((at) => factor[(row + at) * size + row] * vector[row + at])),
    );
  const reflected = (shape: Vector): Vector =>
    shape.map((_, at) => (at % 2 ? -1 : 1) * shape[2 * mirror![at >> 1] + (at % 2)]);
  const symmetric = (shape: Vector): Vector => {
    const [cosine, , sine] = rotationOnto(reflected(shape), shape, 2);
    const angle = Math.atan2(sine, cosine) / 2;
    const upright = turned(shape, planeRotation(angle));
    return times(0.5, plus(upright, 1, reflected(upright)));
  };
  const levels =
    geometry.kind === 'velocity'
      ? []
      : [0, 1].map((axis) => new Float64Array(size).map((_, at) => Number(at % 2 === axis)));
  const standard = (given: Vector): Vector => {
    const remainder = levels.reduce(
      (left, level) => plus(left, -dot(multiplyVector(gram, level), left), level),
      mirror ? symmetric(given) : given,
    );
    return geometry.kind === 'form' ? remainder : times(1 / norm(whitened(remainder)), remainder);
  };
  const frameAt = (shape: Vector): Rows => {
    const uneven = mirror ? identity(size).map((axis) => plus(axis, -1, reflected(axis))) : [];
    const span = OrthonormalBasis.of(
      [...levels, ...uneven, quarterTurn(shape), ...(geometry.kind === 'form' ? [] : [shape])].map(
        whitened,
      ),
    );
    return complement(span.vectors.slice(0, span.rank)).map((axis) => {
      solveUpper(factor, size, axis);
      return axis;
    });
  };

  // The start is the response with the most points, whose gaps a ridge leaves near 0.
  const first = responses[argmin(outlines.map(({ points }) => -points.length))];
  let pole = fitted([first.gather(first.placed())]);
  for (let turn = 0; turn < SEARCHES; turn++)
    pole = standard(fitted(responses.map((response) => response.gather(response.placed(pole)))));
  for (let turn = 1; ; turn++) {
    const frame = frameAt(pole);
    const step = multiplyVector(
      frame,
      centreOf(
        responses.map((response) =>
          response.gather(response.residual(pole, new Float64Array(size))),
        ),
      ),
    );
    const converged =
      norm(step) < (geometry.kind === 'velocity' ? 3e-3 : TOLERANCE) * norm(whitened(pole));
    progress('Fitting the mean', converged ? MOST_ROUNDS : turn, MOST_ROUNDS);
    if (converged || turn === MOST_ROUNDS) return { pole, frame, converged };
    pole = standard(plus(pole, 1, combine(step, frame)));
  }
}
