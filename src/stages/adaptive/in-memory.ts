import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
  type Images,
} from '../field/in-memory.js';
import { checkMeasureNames } from '../field/responses.js';
import { parseOptions } from '../options/parse.js';
import { geeMethod, mageeMethod, marmMethod } from './methods.js';
import { geeModelOptions, mageeModelOptions, marmModelOptions } from './options.js';

const marmSchema = z.object({ ...arrayOptions, ...marmModelOptions });
const geeSchema = z.object({ ...arrayOptions, ...geeModelOptions });
const mageeSchema = z.object({ ...arrayOptions, ...mageeModelOptions });

export type FitMarmOptions = z.input<typeof marmSchema>;
export type FitGeeOptions = z.input<typeof geeSchema>;
export type FitMageeOptions = z.input<typeof mageeSchema>;

/** Several named sets of images, in place of `images`, are tested jointly. */
export type MarmArrays =
  FieldArrays | (Omit<FieldArrays, 'images'> & { measures: Record<string, Images> });

/** The multiscale adaptive regression model. */
export async function fitMarm(arrays: MarmArrays, given: FitMarmOptions = {}): Promise<FieldFit> {
  const options = parseOptions(marmSchema, given, 'key');
  if (!('measures' in arrays)) return fitField(arrays, {}, undefined, options, marmMethod);
  const names = Object.keys(arrays.measures);
  checkMeasureNames(names);
  return fitField(
    { ...arrays, images: arrays.measures[names[0]] },
    arrays.measures,
    names,
    options,
    marmMethod,
  );
}

/** Generalised estimating equations at every location. `subject` names one of the covariates. */
export async function fitGee(arrays: FieldArrays, given: FitGeeOptions): Promise<FieldFit> {
  return fitField(arrays, {}, undefined, parseOptions(geeSchema, given, 'key'), geeMethod);
}

/** The same, with adaptive smoothing. */
export async function fitMagee(arrays: FieldArrays, given: FitMageeOptions): Promise<FieldFit> {
  return fitField(arrays, {}, undefined, parseOptions(mageeSchema, given, 'key'), mageeMethod);
}
