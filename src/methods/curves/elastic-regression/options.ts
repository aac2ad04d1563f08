import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import {
  curveOptions,
  modelOptions,
  resamples,
  shuffle,
  splineOptions,
  subject,
} from '../../../analysis/specimens/options.js';

export const elasticRegressionOptions = {
  ...curveOptions,
  ...splineOptions,
  ...modelOptions,
  subject,
  shuffle,
  method: z
    .enum(['quotient', 'frechet', 'prealign-velocity', 'prealign-curve', 'iterate-curve'])
    .default('quotient')
    .describe(
      'quotient aligns each curve to its own fit, and frechet finds a weighted mean for each prediction. The others align once to the mean, or fit coordinates in place of velocities.',
    ),
  resamples: resamples.describe("For each contrast's test, which needs no refit. 0 turns it off."),
  refits: z
    .int()
    .min(0)
    .max(100_000)
    .default(0)
    .describe("Permutations, each with a refit, for the paper's test of R²."),
  bootstrap: z
    .int()
    .min(0)
    .max(100_000)
    .default(0)
    .describe(
      'Bootstrap refits, for regions of the predictions and tests at each knot. Use 1,000 or more.',
    ),
  importance: z
    .boolean()
    .default(false)
    .describe('With bootstrap: also refit without each term, for its error out of the bag.'),
  alpha: inferenceOptions.alpha.describe('One less the level of the regions.'),
};
