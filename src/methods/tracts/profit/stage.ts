import * as z from 'zod';
import { alpha, tractInputOptions } from '../../../analysis/options/profiles.js';
import type { Stage } from '../../../analysis/stage.js';
import { profitModelOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
