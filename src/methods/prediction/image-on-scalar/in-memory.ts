import * as z from 'zod';
import { contrastForms } from '../../../analysis/options/design.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitWhole,
  type WholeArrays,
  wholeArrayOptions,
  type WholeFit,
} from '../../../analysis/whole/in-memory.js';
import { splineMethod } from './method.js';
import { splineOptions } from './options.js';

const schema = z.object({
  ...wholeArrayOptions,
  contrasts: contrastForms.optional(),
  ...splineOptions,
});

export type FitImageOnScalarOptions = z.input<typeof schema>;

/** The `image-on-scalar` stage, on arrays in place of files. */
export async function fitImageOnScalar(
  arrays: WholeArrays,
  given: FitImageOnScalarOptions,
): Promise<WholeFit> {
  const options = parseOptions(schema, given, 'key');
  return fitWhole(arrays, options, splineMethod(options));
}
