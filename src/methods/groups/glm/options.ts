import * as z from 'zod';
import { errors, inferenceOptions } from '../../../analysis/options/inference.js';
import { fieldOptions, minObservations } from '../../../analysis/options/observations.js';

/** The options that have nothing to do with files. */
export const glmModelOptions = {
  ...fieldOptions,
  minObservations,
  minOverlap: z
    .int()
    .min(0)
    .optional()
    .describe(
      'For lesions and other maps that are mostly 0: test a location only if this many observations are not 0 there.',
    ),
  ...inferenceOptions,
  errors,
  shuffle: z
    .enum(['auto', 'permute', 'flip', 'both'])
    .default('auto')
    .describe(
      'Permute residuals, flip their signs, or both. auto flips for a mean and for variance groups.',
    ),
  shuffleBlocks: z
    .enum(['auto', 'within', 'whole', 'both'])
    .default('auto')
    .describe(
      'Shuffle inside blocks, or blocks as wholes. auto moves wholes for sign flips and effects between blocks.',
    ),
  heights: z
    .enum(['z', 't'])
    .default('z')
    .describe(
      'The scale of t contrasts for fwe, TFCE and clusters. z makes locations with different n comparable; FSL uses t.',
    ),
  pValues: z
    .enum(['auto', 'parametric', 'resampled'])
    .default('auto')
    .describe(
      'The source of uncorrected and FDR p. auto resamples where blocks, variances or skewed errors make the t and F distributions unsafe.',
    ),
};

export type GlmModelOptions = z.output<z.ZodObject<typeof glmModelOptions>>;
