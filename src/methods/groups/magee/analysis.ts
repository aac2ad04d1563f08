import type { FieldPlan, FieldStudy } from '../../../analysis/field/method.js';
import { fieldSource } from '../../../analysis/field/source.js';
import type { Method } from '../../../analysis/method.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { adaptiveMethod } from '../shared/methods.js';
import { type MageeModelOptions } from './options.js';

function mageeMethod(
  options: MageeModelOptions & InferenceSettings,
): Method<FieldStudy, FieldPlan> {
  return adaptiveMethod({ ...options, family: 'gaussian' }, options);
}

export const analysis = fieldSource(mageeMethod);
