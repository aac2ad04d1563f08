import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { byGroup, resamples } from '../../../analysis/specimens/options.js';

export const meanShapeOptions = {
  by: byGroup,
  region: z
    .enum(['pivotal', 'hotelling', 'empirical-likelihood', 'distance'])
    .optional()
    .describe(
      'The confidence region. By default pivotal in a plane and hotelling in space, or distance if there are too few specimens for those.',
    ),
  components: z.int().min(1).max(100).default(3).describe('How many principal modes to give.'),
  resamples,
  alpha: inferenceOptions.alpha.describe('One less the level of the region.'),
};
