// How many hidden factors the images have, and each scan's score on them.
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
const FEW_INDEPENDENT = 100;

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
  const gram = await using((await context.device(0)).dataMatrix(sourceOf(weighed)), (matrix) =>
    matrix.gram(),
  );
  const found = projectFactors(gram, basis, wanted, settings.shrinkage, isCorrected);
  const independent = independentLocations(gram, [...basis, ...found]);
  if (independent < FEW_INDEPENDENT)
    context.warn(
      `The data vary like only about ${counted(Math.round(independent), 'independent location')}. Factors are then missed or mistaken, and p-values can be far too small.`,
    );
  return {
    scree,
    factors: found.map((direction) => direction.map((value) => value * Math.sqrt(rows.length))),
  };
}
