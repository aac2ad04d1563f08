import * as z from 'zod';
import { alpha } from '../../../analysis/options/profiles.js';

export const MOST_FACTORS = 20;

export const confounderOptions = {
  factors: z
    .int()
    .min(0)
    .max(MOST_FACTORS)
    .optional()
    .describe('How many to find. By default the eigenvalues decide, up to 10.'),
  method: z
    .enum(['corrected', 'thesis'])
    .default('corrected')
    .describe(
      'thesis counts factors by parallel analysis alone, and leaves their correlation with the covariates too small.',
    ),
  shrinkage: z
    .number()
    .positive()
    .max(1)
    .default(0.01)
    .describe(
      "How much of the covariates' part is left while the factors are sought. 1 gives plain principal components.",
    ),
  standardise: z
    .boolean()
    .default(false)
    .describe(
      'Weigh the locations by their residual standard deviations. Different metrics always get the same variance.',
    ),
  adjusted: z
    .boolean()
    .default(false)
    .describe(
      'Also write the data without the factors. They are for display: to test, put the factors in the model.',
    ),
  alpha: alpha.describe('The false discovery rate at which findings are counted.'),
};

export type ConfounderOptions = z.output<z.ZodObject<typeof confounderOptions>>;
