// Shapes in the tangent space at their Procrustes mean, on its principal axes.
import { principalAxes } from '../../../../math/linear/components.js';
import { centred, innerProducts, type Rows } from '../../../../math/matrices.js';
import type { Vector } from '../../../../math/vectors.js';
import { procrustesMean, type ShapeSpace, tangentOf } from '../../../../stats/manifolds/shapes.js';

export interface Modes {
  pole: Vector;
  /** Those with some variance: unit tangents, and [shape][mode]. */
  modes: Rows;
  variances: Vector;
  scores: Rows;
}

/** @param isExponential Tangents are as long as the distance itself, and not as its sine. */
export function principalModes(space: ShapeSpace, points: Rows, isExponential = false): Modes {
  const pole = procrustesMean(space, points);
  const tangents = centred(
    points.map((point) => (isExponential ? space.log(pole, point) : tangentOf(space, pole, point))),
  );
  const { squares, axes: modes } = principalAxes(tangents);
  return {
    pole,
    modes,
    scores: innerProducts(tangents, modes),
    variances: squares.map((value) => value / (points.length - 1)),
  };
}
