import type { FieldMethod } from '../../../analysis/field/method.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { adaptiveMethod } from '../shared/methods.js';
import type { MarmModelOptions } from '../shared/options.js';

export function marmMethod(options: MarmModelOptions & InferenceSettings): FieldMethod {
  const residualsAt = options.family === 'gaussian' ? options.residualsAt : 'centre';
  return adaptiveMethod({
    ...options,
    residualsAt,
    similarity: 'estimates',
    sandwich: 'plain',
    test: 'wald',
  });
}
