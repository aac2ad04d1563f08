import * as z from 'zod';
import { text } from '../options/kinds.js';
import { curveFiles, curveOptions, splineOptions, subject } from '../specimens/options.js';
import type { Stage } from '../stage.js';

export const elasticDistanceOptions = {
  ...curveOptions,
  ...splineOptions,
  startFrom: z
    .enum(['grid', 'length'])
    .default('grid')
    .describe(
      'Where alignment starts: at the best on a grid; or at equal speeds, as in the paper, which can end at a worse optimum.',
    ),
  clusters: z
    .int()
    .min(1)
    .optional()
    .describe(
      'How many clusters to cut from the tree of average linkage. By default, at its largest jump.',
    ),
  group: text
    .optional()
    .describe('A column of two classes, to be told apart by the distance from the template.'),
  case: text.optional().describe('The class that strays further. By default the last in order.'),
  task: text
    .optional()
    .describe(
      'With group and subject: a column of two tasks that each subject did. Straying in either makes a case.',
    ),
  subject: subject.describe('With task: the column that says whose each curve is.'),
};

const options = z.object({
  ...curveFiles,
  template: text
    .optional()
    .describe('One curve, from which distances are measured. By default the mean of all.'),
  ...elasticDistanceOptions,
});

export const elasticDistanceStage: Stage<typeof options> = {
  name: 'elastic-distance',
  summary: 'Distances between curves that ignore their speed; clusters, and a classifier',
  example:
    '--curves data-samples/shapes/curves.csv --table data-samples/shapes/subjects.tsv --group group',
  options,
  outputs: {
    distances: 'Of each pair, in the root of the unit of length',
    specimens: "Each curve's cluster, and its distance from the template",
    times: "The time of each point on the template's clock",
    'means, aligned': "Each cluster's mean, and its curves, centred",
    calls: "With group: each subject's class, and its call by limits that it had no part in",
  },
  references: [
    'Steyer L, Stöcker A, Greven S (2023). Elastic analysis of irregularly or sparsely sampled curves. Biometrics 79:2103-2115.',
  ],
  plan: async (given, context) => {
    const [{ planSpecimens }, { elasticDistanceMethod }] = await Promise.all([
      import('../specimens/plan.js'),
      import('./method.js'),
    ]);
    return planSpecimens(
      given,
      { points: ['curves', given.curves], reference: ['template', given.template] },
      elasticDistanceMethod(given),
      context,
    );
  },
};
