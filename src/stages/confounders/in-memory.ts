import * as z from 'zod';
import { namedContrasts } from '../options/design.js';
import { parseOptions } from '../options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../whole/in-memory.js';
import { confounderOptions } from './declaration.js';
import { confounderMethod } from './method.js';

const schema = z.object({
  ...wholeArrayOptions,
  contrasts: namedContrasts.optional(),
  ...confounderOptions,
});

export type FitConfoundersOptions = z.input<typeof schema>;

/** The `confounders` stage, on arrays in place of files. */
export async function fitConfounders(
  arrays: WholeArrays,
  given: FitConfoundersOptions,
): Promise<WholeFit> {
  const options = parseOptions(schema, given, 'key');
  return fitWhole(arrays, options, confounderMethod(options));
}
