import { type FieldPlan, type FieldStudy } from '../../../analysis/field/method.js';
import { fieldSource } from '../../../analysis/field/source.js';
import { type Method } from '../../../analysis/method.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { adaptiveMethod } from '../shared/methods.js';
import { noSmoothing } from '../shared/options.js';
import { type GeeModelOptions } from './options.js';

export function geeMethod(
  options: GeeModelOptions & InferenceSettings,
): Method<FieldStudy, FieldPlan> {
  return adaptiveMethod(
    {
      ...options,
      ...noSmoothing(),
      similarity: 'estimates',
      residualsAt: 'centre',
      family: 'gaussian',
    },
    options,
  );
}

export const analysis = fieldSource(geeMethod);
