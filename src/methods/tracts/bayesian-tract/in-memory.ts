import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitTracts,
  type ProfileArrays,
  tractArrayOptions,
  type TractFit,
} from '../../../analysis/tract/in-memory.js';
import { bayesianMethod } from './method.js';
import type { BayesianTables } from './model/tables.js';
import { bayesianModelOptions } from './options.js';

const schema = z.object({ ...tractArrayOptions, ...bayesianModelOptions });

export type FitBayesianTractOptions = z.input<typeof schema>;

/** Fits the Bayesian model to each tract. Every scan must be of a different subject. */
export async function fitBayesianTract(
  arrays: ProfileArrays,
  given: FitBayesianTractOptions = {},
): Promise<TractFit<BayesianTables>> {
  const options = parseOptions(schema, given, 'key');
  return fitTracts(arrays, options, bayesianMethod(options));
}
