import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { tableOptions } from '../../../analysis/options/observations.js';
import type { Stage } from '../../../analysis/stage.js';
import { missingOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
