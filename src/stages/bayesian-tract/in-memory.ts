import * as z from 'zod';
import type { BayesianTables } from '../../models/tract/bayesian/tables.js';
import { parseOptions } from '../options/parse.js';
import {
  fitTracts,
  type ProfileArrays,
  tractArrayOptions,
  type TractFit,
} from '../tract/in-memory.js';
import { bayesianModelOptions } from './declaration.js';
import { bayesianMethod } from './method.js';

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
