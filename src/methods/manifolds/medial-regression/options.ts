import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { modelOptions, resamples, subject } from '../../../analysis/specimens/options.js';
import { intrinsicOptions } from '../shared/options.js';

export const medialRegressionOptions = {
  ...modelOptions,
  subject,
  link: z
    .enum(['exponential', 'angles'])
    .default('exponential')
    .describe(
      "angles is the thesis's link of each spoke's latitude and longitude, with its Wald test, which is too bold in small studies.",
    ),
  annealing: intrinsicOptions.annealing.describe(
    'With angles: moves of a global search for each spoke.',
  ),
  resamples,
  alpha: inferenceOptions.alpha.describe('The level at which atoms are marked.'),
  fdrMethod: inferenceOptions.fdrMethod,
};
