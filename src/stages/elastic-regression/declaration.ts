import * as z from 'zod';
import { inferenceOptions } from '../options/inference.js';
import {
  curveFiles,
  curveOptions,
  modelOptions,
  resamples,
  shuffle,
  splineOptions,
  subject,
} from '../specimens/options.js';
import type { Stage } from '../stage.js';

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

const options = z.object({ ...curveFiles, ...elasticRegressionOptions });

export const elasticRegressionStage: Stage<typeof options> = {
  name: 'elastic-regression',
  summary: 'How outlines or paths change with covariates, without corresponding points',
  example:
    "--curves data-samples/shapes/curves.csv --table data-samples/shapes/subjects.tsv --formula '~ group + age'",
  options,
  outputs: {
    tests: "Each contrast's F ratio of summed squares, and its resampled p",
    predictions: 'The fit along each covariate, centred',
    'coefficients, effects':
      "Each column's effect on the velocity; and each effect in units of each other, with their angle",
    'specimens, times': "Each curve's distance from its fit, and its points' times",
    'regions, cloud':
      "With bootstrap: each prediction's radius, in elastic distance; and up to 20 draws inside it",
    'knots, importance':
      "With bootstrap: each coefficient's p, and p_fwe over its column's knots; and the error that leaving out each term adds",
  },
  references: [
    'Steyer L, Stöcker A, Greven S (2023). Regression in quotient metric spaces with a focus on elastic curves. arXiv:2305.02075.',
  ],
  plan: async (given, context) => {
    const [{ planSpecimens }, { elasticRegressionMethod }] = await Promise.all([
      import('../specimens/plan.js'),
      import('./method.js'),
    ]);
    return planSpecimens(
      given,
      { points: ['curves', given.curves] },
      elasticRegressionMethod(given),
      context,
    );
  },
};
