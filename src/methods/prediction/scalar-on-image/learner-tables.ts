// What bilinear and features give besides their map.
import { type Records } from '../../../analysis/method.js';
import type { WholeField } from '../../../domain/whole-field.js';
import { innerProducts } from '../../../math/matrices.js';
import { dot, quantile, range } from '../../../math/vectors.js';
import type { Task } from '../shared/model/learner.js';
import { type AnyModel, centredCovariates } from './learners.js';
import { alignedFunctions } from './model/features/alignment.js';
import { columnNorms } from './model/features/index-fit.js';
import { REACH, splinesAt } from './model/features/index-model.js';
import { evaluateFeatures, type Features } from './model/features/learner.js';

function functionTable(
  features: Features,
  refits: readonly Features[],
  task: Task,
  { rows }: WholeField,
): Records {
  const places = Float64Array.from(range(61), (at) => REACH * (at / 30 - 1));
  const covariates = centredCovariates(task);
  const splines = splinesAt(places);
  const reference = evaluateFeatures(features, rows, covariates);
  const [curves, ...draws] = [features, ...refits].map((refit) =>
    innerProducts(
      alignedFunctions(refit.index, evaluateFeatures(refit, rows, covariates), reference),
      splines,
    ),
  );
  return curves.flatMap((curve, at) =>
    Array.from(curve, (value, point) => {
      const drawn = draws.map((draw) => draw[at][point]);
      return {
        quantity: at + 1 < curves.length ? `index ${at + 1}` : 'link',
        place: places[point],
        value,
        ...(drawn.length > 0 && { lower: quantile(drawn, 0.025), upper: quantile(drawn, 0.975) }),
      };
    }),
  );
}

/** @param refits Of the bootstrap. */
export function learnerTables(
  { terms, features }: AnyModel,
  refits: readonly Features[],
  task: Task,
  field: WholeField,
): Record<string, Records> {
  if (terms)
    return {
      curves: terms.flatMap(({ curves, penalties }, term) =>
        curves.flatMap((curve, axis) =>
          Array.from(curve, (value, at) => ({
            quantity: `term ${term + 1}, ${axis ? 'along' : 'across'} the lines`,
            place: at + 1,
            value,
            penalty: penalties[axis],
          })),
        ),
      ),
    };
  if (!features) return {};
  const { index, curves } = features;
  return {
    curves: functionTable(features, refits, task, field),
    directions: columnNorms(index).map((norm, at) => ({
      component: at + 1,
      variance: dot(curves[at + 1], curves[at + 1]) / curves[0].length,
      selected: Number(norm > 0),
      ...Object.fromEntries(
        index.directions.map((row, direction) => [`index${direction + 1}`, row[at]]),
      ),
    })),
  };
}
