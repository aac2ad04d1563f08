import * as z from 'zod';
import { someOf, text } from '../options/kinds.js';
import { landmarkOptions, resamples } from '../specimens/options.js';
import type { Stage } from '../stage.js';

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

const options = z.object({ ...landmarkOptions, ...shapeTestOptions });

export const shapeTestStage: Stage<typeof options> = {
  name: 'shape-test',
  summary: 'Whether groups share a mean shape, by permutation or bootstrap',
  example:
    '--landmarks data-samples/shapes/landmarks.csv --table data-samples/shapes/subjects.tsv --group group',
  options,
  outputs: {
    tests:
      "Each test's statistic and resampled p. p_table, from the F or chi-squared law, is for comparison only",
    means: "Each group's mean, at the mean size",
    specimens: 'Scores on the first two principal modes',
  },
  references: [
    'Goodall C (1991). Procrustes methods in the statistical analysis of shape. J R Stat Soc B 53:285-339.',
    'Amaral GJA, Dryden IL, Wood ATA (2007). Pivotal bootstrap methods for k-sample problems in directional statistics and shape analysis. J Am Stat Assoc 102:695-707.',
    'Czogiel I (2010). Statistical inference for molecular shapes. PhD thesis, University of Nottingham.',
  ],
  plan: async (given, context) => {
    const [{ planSpecimens }, { shapeTestMethod }] = await Promise.all([
      import('../specimens/plan.js'),
      import('./method.js'),
    ]);
    return planSpecimens(
      given,
      { points: ['landmarks', given.landmarks] },
      shapeTestMethod(given),
      context,
    );
  },
};
