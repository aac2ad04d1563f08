import * as z from 'zod';
import { landmarkOptions } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { shapeClustersOptions } from './options.js';

const options = z.object({ ...landmarkOptions, ...shapeClustersOptions });

export const shapeClustersStage: Stage<typeof options> = {
  name: 'shape-clusters',
  summary: 'Subgroups among planar shapes, by a mixture of factor analysers',
  example:
    '--landmarks data-samples/shapes/outlines.csv --table data-samples/shapes/subjects.tsv --clusters 2 --compare group',
  options,
  outputs: {
    specimens: "Each specimen's cluster, and its chance of each",
    'means, aligned': "Each cluster's mean shape, and its specimens",
    membership: 'Log odds of each cluster against the last, by covariate',
    parameters: "The preform's mean, noise and loadings, by cluster and coordinate",
    'tuning, trace':
      'The held-out log-likelihood of each candidate; and the log-likelihood at each step',
  },
  references: [
    'Huang C, Styner M, Zhu H (2015). Clustering high-dimensional landmark-based two-dimensional shape data. J Am Stat Assoc 110:946-961.',
  ],
  load: () => import('./analysis.js'),
};
