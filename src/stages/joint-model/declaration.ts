import * as z from 'zod';
import { text } from '../options/kinds.js';
import { WHOLE_OUTPUTS, wholeOptions } from '../options/whole.js';
import type { Stage } from '../stage.js';

const components = z.int().min(0).max(50).optional();

export const jointOptions = {
  score: text.describe('The column of "visits" that holds the repeated score.'),
  time: text.default('time').describe('The column of "visits" that holds the time since the scan.'),
  scanTime: text
    .optional()
    .describe(
      'If subjects have several scans, each in a row of the table: its column of their times. A score then goes with the latest scan.',
    ),
  followUp: text.describe(
    "The table's column of times from the scan to the event or to censoring, in the same units.",
  ),
  event: text.describe("The table's column that is 1 for an event and 0 for censoring."),
  hazardFormula: text
    .optional()
    .describe('The covariates of the hazard. By default, those of "formula".'),
  random: z
    .enum(['intercept', 'slope'])
    .default('intercept')
    .describe('Each subject has a level of their own, or a level and a slope.'),
  basis: z
    .enum(['pls', 'pca'])
    .default('pls')
    .describe('Basis images from partial least squares, or principal components.'),
  scoreComponents: components.describe("How many make the score's map. By default BIC decides."),
  hazardComponents: components.describe("How many make the hazard's map. By default BIC decides."),
  association: z
    .number()
    .optional()
    .describe(
      "Holds the score's effect on the log hazard at this. With 0 the two models are separate.",
    ),
  folds: z
    .union([z.literal(0), z.int().min(2).max(20)])
    .default(5)
    .describe("For Harrell's C on held-out subjects. With 0 there is none."),
  bootstrap: z
    .int()
    .min(0)
    .max(2000)
    .default(0)
    .describe('How many refits give the standard deviations of the coefficients.'),
};

export type JointOptions = z.output<z.ZodObject<typeof jointOptions>> & { formula?: string };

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
  plan: async (given, context) => {
    const [{ planWhole }, { jointMethod }, { readVisits }] = await Promise.all([
      import('../whole/plan.js'),
      import('./method.js'),
      import('./subjects.js'),
    ]);
    return planWhole(given, jointMethod(given, await readVisits(given, context)), context);
  },
};
