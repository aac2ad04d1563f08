import * as z from 'zod';
import { names } from '../../../analysis/options/kinds.js';
import { curveOptions, splineOptions } from '../../../analysis/specimens/options.js';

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
