import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
} from '../../../analysis/field/in-memory.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { geeModelOptions } from '../shared/options.js';
import { geeMethod } from './method.js';

const geeSchema = z.object({ ...arrayOptions, ...geeModelOptions });
export type FitGeeOptions = z.input<typeof geeSchema>;

/** Generalised estimating equations at every location. `subject` names one of the covariates. */
export async function fitGee(arrays: FieldArrays, given: FitGeeOptions): Promise<FieldFit> {
  return fitField(arrays, {}, undefined, parseOptions(geeSchema, given, 'key'), geeMethod);
}
