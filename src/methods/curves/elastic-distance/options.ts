import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { curveOptions, splineOptions, subject } from '../../../analysis/specimens/options.js';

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
