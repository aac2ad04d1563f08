import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { modelOptions, numbers } from '../../../analysis/specimens/options.js';

export const shapeClustersOptions = {
  formula: modelOptions.formula.describe(
    'The covariates on which membership depends. By default "~ 1".',
  ),
  clusters: numbers(z.int().min(1).max(20))
    .default([1, 2, 3, 4, 5])
    .describe('The numbers of clusters to try.'),
  factors: numbers(z.int().min(0).max(20))
    .default([1, 2, 3])
    .describe('The numbers of factors to try.'),
  fusionPenalty: numbers(z.number().min(0))
    .default([0])
    .describe("Penalties to try on the differences between clusters' mean coordinates."),
  loadingPenalty: numbers(z.number().min(0))
    .default([0])
    .describe("Penalties to try on each coordinate's loadings."),
  compare: text
    .optional()
    .describe('A column of known groups, for the Rand indices. The fit does not see it.'),
  starts: z.int().min(1).max(1000).default(10).describe('How many starts by k-means to try.'),
  tolerance: z
    .number()
    .positive()
    .default(1e-3)
    .describe('EM ends when the log-likelihood gains less than this for each specimen.'),
  maxIterations: z.int().min(1).max(100_000).default(500).describe('The most steps of EM.'),
};
