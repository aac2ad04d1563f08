import {
  type FieldArrays,
  type Images,
  type ImageSets,
  responseSets,
} from '../../../analysis/field/arrays.js';
import { type FieldPlan, type FieldStudy } from '../../../analysis/field/method.js';
import { checkMeasureNames } from '../../../analysis/field/responses.js';
import { fieldSource } from '../../../analysis/field/source.js';
import { type Method } from '../../../analysis/method.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { adaptiveMethod } from '../shared/methods.js';
import { type MarmModelOptions } from './options.js';

export function marmMethod(
  options: MarmModelOptions & InferenceSettings,
): Method<FieldStudy, FieldPlan> {
  const residualsAt = options.family === 'gaussian' ? options.residualsAt : 'centre';
  const method = adaptiveMethod({
    ...options,
    residualsAt,
    similarity: 'estimates',
    sandwich: 'plain',
    test: 'wald',
  });
  return { ...method, relatedRows: 'unsupported' };
}

/** Several named sets of images, in place of `images`, are tested jointly. */
export type MarmArrays =
  FieldArrays | (Omit<FieldArrays, 'images'> & { measures: Record<string, Images> });

function imageSets(arrays: MarmArrays): ImageSets {
  if (!('measures' in arrays)) return { arrays, further: {} };
  checkMeasureNames(Object.keys(arrays.measures));
  return responseSets(arrays, arrays.measures);
}

export const analysis = fieldSource(marmMethod, imageSets);
