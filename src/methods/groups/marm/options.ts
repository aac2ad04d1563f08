import * as z from 'zod';
import { RESIDUALS_HELP, residualsAt, smoothingOptions, testOptions } from '../shared/options.js';

export const marmModelOptions = {
  family: z
    .enum(['gaussian', 'binomial', 'probit', 'poisson', 'gamma'])
    .default('gaussian')
    .describe(
      'The model of the values. binomial has the logit link, and poisson and gamma the log link.',
    ),
  ...smoothingOptions,
  residualsAt: residualsAt
    .default('neighbour')
    .describe(`${RESIDUALS_HELP} Generalised models always use centre.`),
  ...testOptions,
};

export type MarmModelOptions = z.output<z.ZodObject<typeof marmModelOptions>>;
