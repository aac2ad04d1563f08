import * as z from 'zod';
import type { ProfitTables } from '../../models/tract/profit/profit.js';
import { text } from '../options/kinds.js';
import { parseOptions } from '../options/parse.js';
import {
  fitTracts,
  type ProfileArrays,
  tractArrayOptions,
  type TractFit,
} from '../tract/in-memory.js';
import { profitModelOptions } from './declaration.js';
import { profitMethod } from './method.js';

const { device, threads, seed } = tractArrayOptions;
const schema = z.object({ ...profitModelOptions, subject: text, device, threads, seed });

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
