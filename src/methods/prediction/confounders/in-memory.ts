import * as z from 'zod';
import { contrastForms } from '../../../analysis/options/design.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../../../analysis/whole/in-memory.js';
import { confounderMethod } from './method.js';
import { confounderOptions } from './options.js';

const schema = z.object({
  ...wholeArrayOptions,
  contrasts: contrastForms.optional(),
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
