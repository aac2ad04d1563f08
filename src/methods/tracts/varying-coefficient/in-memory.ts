import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitTracts,
  type ProfileArrays,
  tractArrayOptions,
  type TractFit,
} from '../../../analysis/tract/in-memory.js';
import { varyingMethod } from './method.js';
import { varyingModelOptions } from './options.js';
import type { VaryingTables } from './tables.js';

const schema = z.object({ ...tractArrayOptions, ...varyingModelOptions });

export type FitVaryingCoefficientOptions = z.input<typeof schema>;

/** The varying-coefficient model of tract profiles. `subject` names one of the covariates. */
export async function fitVaryingCoefficient(
  arrays: ProfileArrays,
  given: FitVaryingCoefficientOptions = {},
): Promise<TractFit<VaryingTables>> {
  const options = parseOptions(schema, given, 'key');
  return fitTracts(arrays, options, varyingMethod(options));
}
