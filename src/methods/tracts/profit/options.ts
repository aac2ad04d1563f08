import * as z from 'zod';
import { USUAL_RESAMPLES } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';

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
