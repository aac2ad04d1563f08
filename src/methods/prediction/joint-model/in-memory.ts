import * as z from 'zod';
import type { FieldArrays } from '../../../analysis/field/in-memory.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../../../analysis/whole/in-memory.js';
import { tableFromColumns } from '../../../stats/design/table.js';
import { jointMethod } from './method.js';
import { jointOptions } from './options.js';

const schema = z.object({ ...wholeArrayOptions, ...jointOptions });

export type FitJointModelOptions = z.input<typeof schema>;

/** The `joint-model` stage on arrays. The covariates and the visits each need a column `id`. */
export async function fitJointModel(
  arrays: WholeArrays & { visits: NonNullable<FieldArrays['covariates']> },
  given: FitJointModelOptions,
): Promise<WholeFit> {
  const options = parseOptions(schema, given, 'key');
  const visits = tableFromColumns(arrays.visits ?? {}, arrays.visits?.id?.length ?? 0);
  return fitWhole(
    arrays,
    options,
    jointMethod(options, { ...visits, source: '"visits"', id: arrays.visits?.id && 'id' }),
  );
}
