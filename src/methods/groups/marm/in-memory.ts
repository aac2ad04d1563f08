import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
  type Images,
} from '../../../analysis/field/in-memory.js';
import { checkMeasureNames } from '../../../analysis/field/responses.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { marmModelOptions } from '../shared/options.js';
import { marmMethod } from './method.js';

const marmSchema = z.object({ ...arrayOptions, ...marmModelOptions });

export type FitMarmOptions = z.input<typeof marmSchema>;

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
