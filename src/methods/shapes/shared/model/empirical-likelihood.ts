// Owen's empirical likelihood of a planar mean shape: that it is the leading eigenvector of reweighted data.
import { addOuter, solved } from '../../../../math/linear/cholesky.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import {
  combine,
  flatten,
  innerProducts,
  multiplyVector,
  type Rows,
  transpose,
} from '../../../../math/matrices.js';
import { minimiseBfgs, jacobian } from '../../../../math/optimise/minimise.js';
import { addScaled, dot, plus, sum, times, unit, type Vector } from '../../../../math/vectors.js';
import { quarterTurn } from '../../../../stats/manifolds/shapes.js';
import { complement } from '../../../../stats/manifolds/spheres.js';
import { hermitian, pivotOf, pullOn } from '../../../../stats/shapes/pivot.js';

/** -2 log ratio for "these have a mean of 0", with its multipliers and weights. Infinite outside their hull. */
function ratioOf(equations: Rows): { ratio: number; multipliers: Vector; weights: Vector } {
  const count = equations.length;
  const size = equations[0].length;
  let multipliers = new Float64Array(size) as Vector;
  let ratio = 0;
  const levelsAt = (multiplier: Vector): Vector =>
    multiplyVector(equations, multiplier).map((value) => 1 + value);
  for (let turn = 0; turn < 100; turn++) {
    const levels = levelsAt(multipliers);
    const gradient = new Float64Array(size);
    const curvature = new Float64Array(size * size);
    equations.forEach(
      (equation, at) => (
        addScaled(gradient, 1 / levels[at], equation),
        addOuter(curvature, size, levels[at] ** -2, equation)
      ),
    );
    const step = solved(curvature, gradient.slice());
    const promise = dot(step, gradient);
    if (promise < 1e-12)
      return { ratio, multipliers, weights: levels.map((level) => 1 / (count * level)) };
    // The objective is self-concordant, so this share of a step stays inside its domain and climbs.
    multipliers = plus(multipliers, promise > 0.1 ? 1 / (1 + Math.sqrt(promise)) : 1, step);
    ratio = 2 * sum(levelsAt(multipliers).map(Math.log));
  }
  return { ratio: Infinity, multipliers, weights: new Float64Array(count) };
}

const frameAt = (shape: Vector): Rows => complement([shape, quarterTurn(shape)]);

function equationsAt(points: Rows, candidate: Vector, frame: Rows): Rows {
  return innerProducts(
    points
      .map((point) => pullOn(candidate, point))
      .map((pull) => plus(pull, -dot(pull, candidate), candidate)),
    frame,
  );
}

/** @param mustLead The equations alone are met by every eigenvector. */
export function shapeRatio(points: Rows, candidate: Vector, mustLead = true): number {
  const { ratio, weights } = ratioOf(equationsAt(points, candidate, frameAt(candidate)));
  if (!mustLead || ratio === Infinity) return ratio;
  const moments = hermitian(points, weights);
  const explained = dot(candidate, multiplyVector(moments, candidate));
  return explained > 0.5 || explained > eigendecomposition(moments, () => 0).values[0] - 1e-6
    ? ratio
    : Infinity;
}

/** The least summed ratio over candidates near `start`. */
export function commonRatio(
  groups: readonly Rows[],
  start: Vector,
): { statistic: number; mean: Vector; converged: boolean } {
  const frame = frameAt(start);
  const shapeAt = (point: Vector): Vector => unit(plus(start, 1, combine(point, frame)))!;
  const roots = groups.flatMap((group) => pivotOf(group).roots ?? []);
  const curvature = flatten(innerProducts(innerProducts(frame, roots)).map((row) => times(2, row)));
  const { point, value, converged } = minimiseBfgs(
    (at) => {
      const fits = groups.map((group) => ratioOf(equationsAt(group, shapeAt(at), frame)));
      // The multipliers are at their best, so they can be held while the shape moves.
      const held = (near: Vector): number[] => [
        2 *
          sum(
            groups.map((points, group) =>
              sum(
                multiplyVector(
                  equationsAt(points, shapeAt(near), [combine(fits[group].multipliers, frame)]),
                  Float64Array.of(1),
                ).map(Math.log1p),
              ),
            ),
          ),
      ];
      return {
        value: sum(fits.map(({ ratio }) => ratio)),
        gradient: () => transpose(jacobian(held, at, 1e-7))[0],
      };
    },
    new Float64Array(frame.length),
    (gradient) => solved(curvature, gradient.slice()),
  );
  return { statistic: value, mean: shapeAt(point), converged };
}
