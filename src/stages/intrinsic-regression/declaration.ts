import * as z from 'zod';
import {
  CORRECTION_REFERENCES,
  FDR_REFERENCES,
  inferenceOptions,
  mapOptions,
} from '../options/inference.js';
import { names, text } from '../options/kinds.js';
import { imageOptions, tableOptions } from '../options/observations.js';
import { imagesOrProfiles, PROFILE_OUTPUTS } from '../options/profiles.js';
import { landmarkOptions, modelOptions, resamples, subject } from '../specimens/options.js';
import type { Stage } from '../stage.js';

export const spaceOptions = {
  response: names.describe("In place of landmarks: the table's columns that make up one value."),
  space: z
    .enum(['tensor', 'log-tensor', 'direction', 'axis', 'angle', 'rotation', 'euclidean', 'shape'])
    .optional()
    .describe(
      'What a value is. tensor has the affine-invariant metric, and log-tensor the log-Euclidean one. An axis has no sign. By default shape for landmarks, and otherwise tensor.',
    ),
  tensorOrder: z
    .enum(['nifti', 'fsl', 'mrtrix'])
    .optional()
    .describe(
      "The order of a tensor's six numbers, where neither their names nor the header gives it.",
    ),
};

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

const options = z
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

export const intrinsicRegressionStage: Stage<typeof options> = {
  name: 'intrinsic-regression',
  summary:
    'Regression of whole tensors, directions, rotations or shapes: at every location, or of one value a row',
  example:
    "--images 'data-samples/tensors/*.nii.gz' --table data-samples/tensors/participants.tsv --formula '~ group + age' --contrasts group --resamples 500",
  options,
  outputs: {
    'C.stat, C.z, C.p, C.p_fwe, ...':
      'With images, as in glm. The statistic is chi-squared over its degrees of freedom',
    'C.size, C.effect1…':
      "The effect's length, and its coordinates at the mean. For tensors these are xx, xy, yy, xz, yz, zz of a relative change",
    'C.height': 'What TFCE and clusters work on: the statistic on the scale of z',
    flags:
      '2 where a fit did not converge, 4 where values were left out, 64 where the second stage was not taken',
    'mask, n, mean, deviations, design, pairing': 'As in glm, of the first number of each value',
    ...PROFILE_OUTPUTS,
    'tests, coefficients':
      "With landmarks or response: each contrast's test; and each number's change for a unit of each covariate, at the centre",
    'predictions, specimens': "The fit along each covariate; and each row's distance from its own",
  },
  references: [
    'Cornea E (2014). Advanced biostatistical methods for curved and censored biomedical data. PhD dissertation, University of North Carolina at Chapel Hill. Chapters 2 and 3.',
    'Cornea E, Zhu H, Kim P, Ibrahim JG (2017). Regression models on Riemannian symmetric spaces. J R Stat Soc B 79:463-482.',
    ...CORRECTION_REFERENCES,
    ...FDR_REFERENCES,
  ],
  plan: async (given, context) => (await import('./plan.js')).planIntrinsic(given, context),
};

export type IntrinsicStageOptions = z.output<typeof options>;
