import * as z from 'zod';
import { someOf, text } from '../../../analysis/options/kinds.js';
import { resamples } from '../../../analysis/specimens/options.js';

export const shapeTestOptions = {
  group: text.describe('The column of the groups to compare.'),
  tests: someOf(['goodall', 'hotelling', 'james', 'pivotal', 'empirical-likelihood', 'time-series'])
    .optional()
    .describe(
      'By default pivotal in a plane and james in space, which allow unequal spreads; or goodall, with blocks or too few specimens for those.',
    ),
  blocks: text
    .optional()
    .describe(
      'For goodall and hotelling: a column, such as the pair, within which labels are permuted.',
    ),
  time: text
    .optional()
    .describe(
      "For time-series: the column that orders each series. By default, the table's order.",
    ),
  arOrder: z.literal([1, 2]).default(2).describe("For time-series: the autoregression's order."),
  blockLength: z
    .int()
    .min(1)
    .optional()
    .describe(
      'For time-series. By default, the lag at which the fitted correlation is under 0.01.',
    ),
  resamples,
};
