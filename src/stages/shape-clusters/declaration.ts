import * as z from 'zod';
import { text } from '../options/kinds.js';
import { landmarkOptions, modelOptions, numbers } from '../specimens/options.js';
import type { Stage } from '../stage.js';

export const shapeClustersOptions = {
  formula: modelOptions.formula.describe(
    'The covariates on which membership depends. By default "~ 1".',
  ),
  clusters: numbers(z.int().min(1).max(20))
    .default([1, 2, 3, 4, 5])
    .describe('The numbers of clusters to try.'),
  factors: numbers(z.int().min(0).max(20))
    .default([1, 2, 3])
    .describe('The numbers of factors to try.'),
  fusionPenalty: numbers(z.number().min(0))
    .default([0])
    .describe("Penalties to try on the differences between clusters' mean coordinates."),
  loadingPenalty: numbers(z.number().min(0))
    .default([0])
    .describe("Penalties to try on each coordinate's loadings."),
  compare: text
    .optional()
    .describe('A column of known groups, for the Rand indices. The fit does not see it.'),
  starts: z.int().min(1).max(1000).default(10).describe('How many starts by k-means to try.'),
  tolerance: z
    .number()
    .positive()
    .default(1e-3)
    .describe('EM ends when the log-likelihood gains less than this for each specimen.'),
  maxIterations: z.int().min(1).max(100_000).default(500).describe('The most steps of EM.'),
};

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
  plan: async (given, context) => {
    const [{ planSpecimens }, { shapeClustersMethod }] = await Promise.all([
      import('../specimens/plan.js'),
      import('./method.js'),
    ]);
    return planSpecimens(
      given,
      { points: ['landmarks', given.landmarks] },
      shapeClustersMethod(given),
      context,
    );
  },
};
