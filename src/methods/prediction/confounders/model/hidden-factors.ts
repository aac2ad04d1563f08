// How many hidden factors the images have, and each scan's score on them.
import { InputError, type Warn } from '../../../../common/errors.js';
import { counted } from '../../../../common/wording.js';
import { sourceOf, using } from '../../../../compute/data-matrix.js';
import { balance, type WholeField } from '../../../../domain/whole-field.js';
import type { Rows } from '../../../../math/matrices.js';
import type { ModelContext } from '../../../../stats/context.js';
import {
  countByGaps,
  countFactors,
  independentLocations,
  parallelAnalysis,
  projectFactors,
  type Scree,
} from './factors.js';

export interface FactorSettings {
  factors?: number;
  method: 'corrected' | 'thesis';
  shrinkage: number;
  standardise: boolean;
}

export const MOST_CHOSEN = 10;
/** In simulations the false discovery rate held at 50 independent locations, and doubled at 30. */
const FEWEST_INDEPENDENT = 40;

function checkLocations(independent: number, { factors }: FactorSettings, warn: Warn): void {
  // Without factors, the stage is a plain linear model.
  if (independent >= FEWEST_INDEPENDENT || factors === 0) return;
  const few = `The data vary like only about ${counted(Math.round(independent), 'independent location')}`;
  if (factors === undefined)
    throw new InputError(
      `${few}, and hidden factors cannot be counted in fewer than ${FEWEST_INDEPENDENT}: p-values would be far too small. Use glm with the covariates that were measured, or give more locations. If you know how many factors there are, set "factors".`,
    );
  warn(
    `${few}. A factor may then be mistaken, which makes p-values too small. Compare the result with that of glm.`,
  );
}

/**
 * Each has a mean of 0 and a variance of 1.
 * @param variances Of each location's residuals on the covariates' orthonormal `basis`.
 */
export async function findFactors(
  field: WholeField,
  variances: Float64Array,
  basis: Rows,
  settings: FactorSettings,
  context: ModelContext,
): Promise<{ factors: Rows; scree?: Scree }> {
  const { rows } = field;
  const weighed = rows.map((row) =>
    row.map((value, at) =>
      settings.standardise ? value / (Math.sqrt(variances[at]) || Infinity) : value,
    ),
  );
  if (!settings.standardise) balance({ ...field, rows: weighed }, false);
  const scree =
    settings.factors === undefined ? await parallelAnalysis(weighed, basis, context) : undefined;
  const most = Math.min(MOST_CHOSEN, Math.floor((rows.length - basis.length) / 4));
  const isCorrected = settings.method === 'corrected';
  const wanted = scree
    ? Math.min(countFactors(scree), isCorrected ? countByGaps(scree, most) : most)
    : settings.factors!;
  if (scree && wanted === most)
    context.warn(
      `There may be more factors than the ${most} that are sought. Look at the scree and the loadings, and set "factors".`,
    );
  if (scree && wanted > countByGaps(scree, most))
    context.warn(
      `Not all of the ${counted(wanted, 'factor')} stand clear of smooth noise, which makes p-values too small. The default "method" leaves such factors out.`,
    );
  const gram = await using((await context.device(0)).dataMatrix(sourceOf(weighed)), (matrix) =>
    matrix.gram(),
  );
  const found = projectFactors(gram, basis, wanted, settings.shrinkage, isCorrected);
  checkLocations(independentLocations(gram, [...basis, ...found]), settings, context.warn);
  return {
    scree,
    factors: found.map((direction) => direction.map((value) => value * Math.sqrt(rows.length))),
  };
}
