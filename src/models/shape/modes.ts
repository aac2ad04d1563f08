// Shapes in the tangent space at their Procrustes mean, on its principal axes.
import { centreOf } from '../../math/k-means.js';
import { innerProducts, type Rows, transpose } from '../../math/matrices.js';
import { spectrum } from '../../math/spectrum.js';
import { combine, norm, plus, times, type Vector } from '../manifold/spaces/manifold.js';
import { procrustesMean, type ShapeSpace, tangentOf } from '../manifold/spaces/shapes.js';

export function centred(rows: Rows): Rows {
  const centre = centreOf(rows);
  return rows.map((row) => plus(row, -1, centre));
}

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
  const isWide = tangents.length < tangents[0].length;
  const { values, vectors } = spectrum(
    innerProducts(isWide ? tangents : transpose(tangents)),
    (all) => all.filter((own) => own > 1e-13 * all[0] + 1e-24).length,
  );
  const modes = isWide
    ? vectors.map((weights) => combine(weights, tangents)).map((own) => times(1 / norm(own), own))
    : vectors;
  return {
    pole,
    modes,
    scores: innerProducts(tangents, modes),
    variances: values.slice(0, modes.length).map((value) => value / (points.length - 1)),
  };
}
