import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { curveFiles } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { elasticDistanceOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
