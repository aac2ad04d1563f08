// The index model has local optima, so it is begun in several ways.
import { type Rows, zeros } from '../../../../../math/matrices.js';
import { dot, sum } from '../../../../../math/vectors.js';
import { leadingDirections } from './directional-regression.js';
import { type IndexData, IndexFit, momentsOf } from './index-fit.js';
import { evaluate, type IndexModel, SPLINES, STRAIGHT } from './index-model.js';

/** An additive model depends on how its indices are turned, which directional regression leaves open. */
const ANGLES = [0, Math.PI / 6, Math.PI / 3];

function turned(leading: Rows, angle: number): Rows {
  return leading.map((row, at) =>
    at > 1
      ? row
      : row.map(
          (value, to) =>
            Math.cos(angle) * value +
            (at ? -1 : 1) * Math.sin(angle) * (leading[1 - at]?.[to] ?? 0),
        ),
  );
}

/** With a straight link. */
function additiveStart(data: IndexData, plain: IndexModel): IndexModel {
  const fit = new IndexFit(plain, data, 0, true);
  fit.run(6);
  const { model } = fit;
  const { levels, spread } = momentsOf(evaluate(model, data.scores, data.covariates));
  return {
    ...model,
    link: STRAIGHT.map((value) => sum(levels) + spread * value),
    covariates: model.covariates.map((value) => value / spread),
  };
}

/** With straight ψ that sum to the leading index. A link that rises and falls is found only so. */
function singleIndexStart(plain: IndexModel, leading: Float64Array): IndexModel {
  return {
    ...plain,
    ridges: plain.directions.map((row) => STRAIGHT.map((value) => value * dot(row, leading))),
    link: new Float64Array(SPLINES),
  };
}

/** The best of a few unpenalised fits. */
export function startIndices(data: IndexData, count: number): IndexModel {
  const leading = leadingDirections(data.scores, data.outcome, count);
  const plain = (angle: number): IndexModel => ({
    directions: turned(leading, angle),
    ridges: zeros(leading.length, SPLINES),
    link: STRAIGHT,
    covariates: new Float64Array(data.covariates[0].length),
  });
  const angles = leading.length > 1 ? ANGLES : [0];
  const fits = [
    ...angles.map((angle) => additiveStart(data, plain(angle))),
    ...angles.slice(-2).map((angle) => singleIndexStart(plain(angle), leading[0])),
  ].map((start) => new IndexFit(start, data));
  for (const fit of fits) fit.run(15);
  return fits.reduce((best, fit) => (fit.objective < best.objective ? fit : best)).model;
}
