import * as z from 'zod';
import { inferenceOptions, USUAL_RESAMPLES } from '../options/inference.js';
import { text } from '../options/kinds.js';
import { tableOptions } from '../options/observations.js';
import type { Stage } from '../stage.js';

export const missingOptions = {
  outcome: text.describe('The column to model. Rows that lack it are left out.'),
  family: z
    .enum(['gaussian', 'binomial', 'poisson'])
    .optional()
    .describe('By default binomial for an outcome of two values, and otherwise gaussian.'),
  formula: text.describe(
    'Such as "~ age + sex + marker". A covariate with gaps must be a plain term: a number, or one of two values.',
  ),
  covariateFormula: text
    .optional()
    .describe(
      'The complete covariates that predict the incomplete ones. By default those of "formula".',
    ),
  missingnessFormula: text
    .optional()
    .describe(
      'What predicts a gap. By default the complete covariates and the outcome. With an incomplete covariate, gaps are not at random.',
    ),
  resamples: z
    .int()
    .min(0)
    .max(20_000)
    .default(USUAL_RESAMPLES)
    .describe('For the tests of fit. With 0 there are none.'),
  weightedTest: z
    .boolean()
    .default(false)
    .describe(
      "Add the thesis's third test of fit, which weighs by the chance of each pattern of gaps.",
    ),
  alpha: inferenceOptions.alpha.describe('The level of tests, and one less that of intervals.'),
  flagRule: z
    .enum(['sd', 'mad'])
    .default('sd')
    .describe('Local influence is flagged by the mean and SD, or by the median and scaled MAD.'),
  flagAbove: z.number().positive().default(3).describe('How many of those spreads.'),
};

export type MissingOptions = z.output<z.ZodObject<typeof missingOptions>>;

const options = z.object({
  ...tableOptions,
  table: text.describe('One row a subject.'),
  ...missingOptions,
});

export const missingCovariatesStage: Stage<typeof options> = {
  name: 'missing-covariates',
  summary:
    'A generalised linear model that keeps rows with missing covariates, and its diagnostics',
  example:
    "--table data-samples/clinical/markers.tsv --outcome volume --formula '~ age + amyloid + carrier'",
  options,
  outputs: {
    coefficients:
      'Of the outcome, of each incomplete covariate and of its missingness, with errors, intervals and p',
    cases:
      "For each subject: Cook's distance and the fall in Q, whole and for those three parts; and both conditional residuals, plain and standardised",
    'fit, cumulative': 'The tests of fit, and their sums of residuals along the predictor',
    influence:
      'For each change to one subject: its effect on the estimate and on the likelihood, and flags',
    assumptions: 'The same for changes to the whole model, with p for linearity',
  },
  references: [
    'Shi X (2008). Diagnostic measures for missing covariate data and semiparametric models for neuroimaging. PhD dissertation, University of North Carolina at Chapel Hill. Chapters 2 and 3.',
    'Ibrahim JG (1990). Incomplete data in generalized linear models. J Am Stat Assoc 85:765-769.',
    'Louis TA (1982). Finding the observed information matrix when using the EM algorithm. J R Stat Soc B 44:226-233.',
  ],
  plan: async (given, context) => {
    const [{ planTable }, { missingMethod }] = await Promise.all([
      import('../table/plan.js'),
      import('./method.js'),
    ]);
    return planTable(given, missingMethod(given), context);
  },
};
