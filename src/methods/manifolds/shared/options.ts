import * as z from 'zod';
import { inferenceOptions, mapOptions } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { imageOptions, tableOptions } from '../../../analysis/options/observations.js';
import { imagesOrProfiles } from '../../../analysis/options/profiles.js';
import {
  landmarkOptions,
  modelOptions,
  resamples,
  subject,
  spaceOptions,
} from '../../../analysis/specimens/options.js';

export const intrinsicOptions = {
  ...spaceOptions,
  subject,
  centres: text
    .optional()
    .describe('A column whose groups each have their own centre, with slopes in common.'),
  centreCovariates: z
    .boolean()
    .default(true)
    .describe(
      'Put the centre at the mean of the covariates, not at 0. In a curved space the model depends on it.',
    ),
  link: z
    .enum(['exponential', 'stereographic'])
    .default('exponential')
    .describe('From the linear predictor to the mean. stereographic is for directions.'),
  estimator: z
    .enum(['efficient', 'least-squares', 'kernel'])
    .default('efficient')
    .describe("Both stages; the first alone; or both with the thesis's smoothed instruments."),
  test: z
    .enum(['score', 'wald'])
    .default('score')
    .describe("wald is the thesis's, and is too bold in small studies."),
  centreTest: z
    .enum(['score', 'wald', 'geodesic'])
    .default('score')
    .describe('The test of a template.'),
  annealing: z
    .int()
    .min(0)
    .max(10_000_000)
    .default(0)
    .describe(
      'Moves of a global search after the local fit, for values that spread over much of their space.',
    ),
  ...inferenceOptions,
  resamples,
};

export const options = z
  .object({
    ...imageOptions,
    ...imagesOrProfiles,
    ...landmarkOptions,
    landmarks: landmarkOptions.landmarks
      .optional()
      .describe(`In place of "images". ${landmarkOptions.landmarks.description}`),
    template: text.optional().describe('With landmarks: one shape, which is tested as the centre.'),
    table: tableOptions.table,
    ...modelOptions,
    ...intrinsicOptions,
    ...mapOptions,
  })
  .omit({ imageCovariates: true, tail: true });

export type IntrinsicStageOptions = z.output<typeof options>;
