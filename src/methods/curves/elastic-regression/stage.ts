import * as z from 'zod';
import { curveFiles } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { elasticRegressionOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
