import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { WHOLE_OUTPUTS, wholeOptions } from '../../../analysis/options/whole.js';
import type { Stage } from '../../../analysis/stage.js';
import { jointOptions } from './options.js';

const options = z.object({
  ...wholeOptions,
  table: text.describe(
    'One row a subject or scan, with the covariates, the follow-up and the event.',
  ),
  visits: text.describe(
    "A table with one row a visit: the subject's identifier, the time and the score.",
  ),
  formula: wholeOptions.formula.describe(
    'The covariates of the score, such as "~ age + sex". A slope in time is always added.',
  ),
  ...jointOptions,
});

export const jointModelStage: Stage<typeof options> = {
  name: 'joint-model',
  summary: 'Relates an image to a repeated score and to the time of an event, together',
  example:
    '--profiles data-samples/causal/profiles.csv --table data-samples/causal/participants.tsv --visits data-samples/causal/visits.tsv --score memory --follow-up years --event converted',
  options,
  outputs: {
    'score, hazard':
      "The change in the score, and directly in the log hazard, for a unit's rise at one location",
    total: 'The whole change in the log hazard: direct, and through the score',
    coefficients: "Of both models, with the variances and the score's association with the hazard",
    baseline:
      'The cumulative hazard with the mean image, the mean covariates, and a score that starts at the mean and follows the common slope',
    tuning: 'BIC for each pair of sizes that was tried',
    risks:
      'For each subject: the log hazard from the image and covariates alone, fitted and held out',
    ...WHOLE_OUTPUTS,
  },
  references: [
    "Wang Y, Ibrahim JG, Zhu H (2020). Partial least squares for functional joint models with applications to the Alzheimer's disease neuroimaging initiative study. Biometrics 76:1109-1119.",
    'Wulfsohn MS, Tsiatis AA (1997). A joint model for survival and longitudinal data measured with error. Biometrics 53:330-339.',
  ],
  load: () => import('./analysis.js'),
};
