import type { FieldMethod } from '../../../analysis/field/method.js';
import type { InferenceSettings } from '../../../stats/corrections/settings.js';
import { mageeMethod } from '../shared/methods.js';
import { type GeeModelOptions, noSmoothing } from '../shared/options.js';

export function geeMethod(options: GeeModelOptions & InferenceSettings): FieldMethod {
  return mageeMethod({
    ...options,
    ...noSmoothing(),
    similarity: 'estimates',
    residualsAt: 'centre',
  });
}
