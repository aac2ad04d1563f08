import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
} from '../../../analysis/field/in-memory.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { tiltedMethod } from './method.js';
import { tiltedOptions } from './options.js';

const schema = z.object({ ...arrayOptions, ...tiltedOptions }).omit({ design: true });

export type FitEmpiricalLikelihoodOptions = z.input<typeof schema>;

/** The `empirical-likelihood` stage on arrays. */
export async function fitEmpiricalLikelihood(
  arrays: FieldArrays,
  given: FitEmpiricalLikelihoodOptions = {},
): Promise<FieldFit> {
  return fitField(arrays, {}, undefined, parseOptions(schema, given, 'key'), tiltedMethod);
}
