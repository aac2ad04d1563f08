import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitTracts,
  type ProfileArrays,
  tractArrayOptions,
  type TractFit,
} from '../../../analysis/tract/in-memory.js';
import { profitMethod } from './method.js';
import type { ProfitTables } from './model/profit.js';
import { profitModelOptions } from './options.js';

const { zeros, device, threads, seed } = tractArrayOptions;
const schema = z.object({ ...profitModelOptions, subject: text, zeros, device, threads, seed });

export type FitProfitOptions = z.input<typeof schema>;
export type ProfitFit = TractFit<ProfitTables>;

/** Tests for change of the mean profile over visits. `subject` and `time` name covariates. */
export async function fitProfit(
  arrays: ProfileArrays,
  given: FitProfitOptions,
): Promise<ProfitFit> {
  const options = parseOptions(schema, given, 'key');
  return fitTracts(arrays, options, profitMethod(options));
}
