import * as z from 'zod';
import { names } from '../options/kinds.js';
import { curveFiles, curveOptions, splineOptions } from '../specimens/options.js';
import type { Stage } from '../stage.js';

export const elasticMeanOptions = {
  ...curveOptions,
  ...splineOptions,
  method: z
    .enum(['spline', 'procrustes', 'inelastic'])
    .default('spline')
    .describe(
      'The mean of the curves as they lie; or, for open planar curves, free of size and rotation too, with or without alignment.',
    ),
  by: names.describe('Columns whose groups each get a mean, and a share of the variance.'),
  fitting: z
    .enum(['midpoints', 'resampled', 'exact'])
    .default('midpoints')
    .describe(
      'For spline: what is fitted. Each edge at its middle, chords on a common grid, or the warped curves, corners and all.',
    ),
  covariance: z
    .enum(['smoothed', 'dense'])
    .default('smoothed')
    .describe(
      'For the others: smooth the products of all pairs of edges; or fit each curve first, which suits many points.',
    ),
  noiseVariance: z
    .enum(['none', 'constant', 'smooth'])
    .default('smooth')
    .describe('How it varies along the curve.'),
  penalty: z
    .number()
    .min(0)
    .optional()
    .describe(
      "The weight of the covariance's roughness, relative to the data's. By default, REML's.",
    ),
  clock: z
    .enum(['length', 'equal'])
    .default('length')
    .describe('The first times of the points: by length, or equally spaced, as for landmarks.'),
};

const options = z.object({ ...curveFiles, ...elasticMeanOptions });

export const elasticMeanStage: Stage<typeof options> = {
  name: 'elastic-mean',
  summary:
    'The mean of curves whose points do not correspond, and the variance that groups explain',
  example:
    '--curves data-samples/shapes/curves.csv --table data-samples/shapes/subjects.tsv --by group',
  options,
  outputs: {
    means: "The mean of all and of each group. With spline they lie at their curves' mean centroid",
    coefficients: 'Of the square-root velocity of the mean of all, and of any further components',
    'groups, shares': "Each group's shape variance, and each column's R²",
    variances: "With procrustes or inelastic: the covariance's eigenvalues",
    'specimens, times, aligned':
      "Each curve's length, distance from the mean and rotation; its points' times; and itself, placed on the mean",
  },
  references: [
    'Steyer L, Stöcker A, Greven S (2023). Elastic analysis of irregularly or sparsely sampled curves. Biometrics 79:2103-2115.',
    'Stöcker A, Pfeuffer M, Steyer L, Greven S (2022). Elastic full Procrustes analysis of plane curves via Hermitian covariance smoothing. arXiv:2203.10522.',
  ],
  plan: async (given, context) => {
    const [{ planSpecimens }, { elasticMeanMethod }] = await Promise.all([
      import('../specimens/plan.js'),
      import('./method.js'),
    ]);
    return planSpecimens(
      given,
      { points: ['curves', given.curves] },
      elasticMeanMethod(given),
      context,
    );
  },
};
