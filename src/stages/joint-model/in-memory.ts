import * as z from 'zod';
import { tableFromColumns } from '../../design/table.js';
import type { FieldArrays } from '../field/in-memory.js';
import { parseOptions } from '../options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../whole/in-memory.js';
import { jointOptions } from './declaration.js';
import { jointMethod } from './method.js';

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
