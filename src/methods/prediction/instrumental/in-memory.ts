import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../../../analysis/whole/in-memory.js';
import { instrumentMethod } from './method.js';
import { instrumentOptions } from './options.js';

const schema = z.object({ ...wholeArrayOptions, ...instrumentOptions });

export type FitInstrumentalOptions = z.input<typeof schema>;

/** The `instrumental` stage, on arrays in place of files. */
export async function fitInstrumental(
  arrays: WholeArrays,
  given: FitInstrumentalOptions,
): Promise<WholeFit> {
  const options = parseOptions(schema, given, 'key');
  return fitWhole(arrays, options, instrumentMethod(options));
}
