import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
} from '../../../analysis/field/in-memory.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { mageeMethod } from '../shared/methods.js';
import { mageeModelOptions } from '../shared/options.js';

const mageeSchema = z.object({ ...arrayOptions, ...mageeModelOptions });
export type FitMageeOptions = z.input<typeof mageeSchema>;

/** The same, with adaptive smoothing. */
export async function fitMagee(arrays: FieldArrays, given: FitMageeOptions): Promise<FieldFit> {
  return fitField(arrays, {}, undefined, parseOptions(mageeSchema, given, 'key'), mageeMethod);
}
