import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
  type Images,
} from '../../../analysis/field/in-memory.js';
import { text } from '../../../analysis/options/kinds.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { glmMethod } from './method.js';
import { glmModelOptions } from './options.js';

export interface GlmArrays extends FieldArrays {
  imageCovariates?: Record<string, Images>;
}

const schema = z.object({
  ...arrayOptions,
  blocks: text.optional(),
  varianceGroups: text.optional(),
  ...glmModelOptions,
});

export type FitGlmOptions = z.input<typeof schema>;

/** Fits a linear model at every location. Maps are laid out as the images are, which are not changed. */
export async function fitGlm(arrays: GlmArrays, given: FitGlmOptions = {}): Promise<FieldFit> {
  return fitField(
    arrays,
    arrays.imageCovariates ?? {},
    undefined,
    parseOptions(schema, given, 'key'),
    glmMethod,
  );
}
