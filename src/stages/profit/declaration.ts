import * as z from 'zod';
import { USUAL_RESAMPLES } from '../options/inference.js';
import { text } from '../options/kinds.js';
import { alpha, tractInputOptions } from '../options/profiles.js';
import type { Stage } from '../stage.js';

export const profitModelOptions = {
  subject: text
    .optional()
    .describe('The column that names the subject. By default, the identifier column.'),
  time: text.describe("The column of each scan's time, such as years since the first visit."),
  formula: text
    .optional()
    .describe(
      'Covariates to adjust for, such as "~ group + sex", without the time. By default none.',
    ),
  test: z
    .enum(['flip', 'likelihood-ratio', 'l2-mixture', 'l2-bootstrap'])
    .default('flip')
    .describe(
      "flip changes the signs of whole subjects. The others are the paper's test and its two comparators, which can miss their level.",
    ),
  varianceShare: z
    .number()
    .gt(0)
    .max(0.999)
    .default(0.9)
    .describe('The share of the variance along the tract that the tested directions must hold.'),
  visitCovariance: z
    .enum(['auto', 'components', 'slopes'])
    .default('auto')
    .describe(
      "Between a subject's visits: principal components in time, as in the paper, or a random intercept and slope. auto chooses by BIC.",
    ),
  resamples: z
    .int()
    .min(100)
    .max(1_000_000)
    .default(USUAL_RESAMPLES)
    .describe('How many draws from the null law, counting the data. No p is below 1 over this.'),
};

const options = z.object({
  ...tractInputOptions,
  ...profitModelOptions,
  alpha: alpha.describe('The level at which the summary counts a tract as changing.'),
});

export const profitStage: Stage<typeof options> = {
  name: 'profit',
  example: "--profiles fa=data-samples/tracts/visits.csv --time years --formula '~ group'",
  summary: 'Tests whether the mean tract profile changes over irregular visits',
  options,
  outputs: {
    global:
      'One test for each tract and metric. n counts scans, and p_adjusted is family-wise over all rows',
    directions:
      "Each direction's variance and share of it, covariance between visits, slope for a unit of time, and test. p_fwe allows for the tract's other directions",
    eigenfunctions: 'Each direction along the tract, with a mean square of 1',
    mean: 'The smoothed mean profile at 21 times, for the mean covariates',
    trends: "Each direction's fitted score at those times",
    'design, pairing': 'As in glm',
  },
  references: [
    'Koner S, Park SY, Staicu AM (2021). PROFIT: projection-based test in longitudinal functional data. arXiv:2104.11355.',
    'flip: Hemerik J, Goeman JJ, Finos L (2020). Robust testing in generalized linear models by sign flipping score contributions. J R Stat Soc B 82:841-864.',
  ],
  async plan(given, context) {
    const [{ planTracts }, { profitMethod }] = await Promise.all([
      import('../tract/plan.js'),
      import('./method.js'),
    ]);
    return planTracts(given, profitMethod(given), context);
  },
};
