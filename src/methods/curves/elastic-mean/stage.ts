import * as z from 'zod';
import { curveFiles } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { elasticMeanOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
