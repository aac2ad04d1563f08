import * as z from 'zod';
import { inferenceOptions, USUAL_RESAMPLES } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';

export const missingOptions = {
  outcome: text.describe('The column to model. Rows that lack it are left out.'),
  family: z
    .enum(['gaussian', 'binomial', 'poisson'])
    .optional()
    .describe('By default binomial for an outcome of two values, and otherwise gaussian.'),
  formula: text.describe(
    'Such as "~ age + sex + marker". A covariate with gaps must be a plain term: a number, or one of two values.',
  ),
  covariateFormula: text
    .optional()
    .describe(
      'The complete covariates that predict the incomplete ones. By default those of "formula".',
    ),
  missingnessFormula: text
    .optional()
    .describe(
      'What predicts a gap. By default the complete covariates and the outcome. With an incomplete covariate, gaps are not at random.',
    ),
  resamples: z
    .int()
    .min(0)
    .max(20_000)
    .default(USUAL_RESAMPLES)
    .describe('For the tests of fit. With 0 there are none.'),
  weightedTest: z
    .boolean()
    .default(false)
    .describe(
      "Add the thesis's third test of fit, which weighs by the chance of each pattern of gaps.",
    ),
  alpha: inferenceOptions.alpha.describe('The level of tests, and one less that of intervals.'),
  flagRule: z
    .enum(['sd', 'mad'])
    .default('sd')
    .describe('Local influence is flagged by the mean and SD, or by the median and scaled MAD.'),
  flagAbove: z.number().positive().default(3).describe('How many of those spreads.'),
};

export type MissingOptions = z.output<z.ZodObject<typeof missingOptions>>;
