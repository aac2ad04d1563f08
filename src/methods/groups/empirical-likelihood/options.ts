import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { names } from '../../../analysis/options/kinds.js';
import { fieldOptions } from '../../../analysis/options/observations.js';
import { flipErrors, visitOptions } from '../shared/options.js';

/** The options that have nothing to do with files. */
export const tiltedOptions = {
  ...fieldOptions,
  subject: visitOptions.subject,
  time: visitOptions.time,
  visit: visitOptions.visit,
  equations: z
    .enum(['summed', 'bases', 'each-visit'])
    .default('summed')
    .describe(
      "With repeated measures: one equation a design column; one more, from its values at the subject's other visits; or one for each pair of visits.",
    ),
  exogenous: names.describe(
    'Covariates whose every value is unrelated to the error at every visit (type I).',
  ),
  predetermined: names.describe(
    'Covariates that do not respond to earlier errors (type II). One that is in neither list may do so (type III).',
  ),
  extraPoint: z.boolean().default(true).describe('Add the point that keeps the ratio finite.'),
  calibration: z
    .enum(['resampled', 'pooled', 'chi-squared'])
    .optional()
    .describe(
      "The source of uncorrected and FDR p: each location's own sign flips; flips pooled over locations; or the thesis's law, which is too bold. By default resampled, or with no resamples pooled.",
    ),
  pooledDraws: z
    .int()
    .min(1000)
    .max(10_000_000)
    .default(50_000)
    .describe('For pooled p, which is at least one over this.'),
  goodnessOfFit: z
    .boolean()
    .default(false)
    .describe('Test each equation for a misfit of the formula.'),
  misfitDraws: z.int().min(100).max(100_000).default(1000).describe('For goodness-of-fit.'),
  ...inferenceOptions,
  resamples: inferenceOptions.resamples,
  errors: flipErrors,
};

export type TiltedOptions = z.output<z.ZodObject<typeof tiltedOptions>>;
