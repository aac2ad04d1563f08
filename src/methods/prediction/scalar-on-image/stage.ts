import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { WHOLE_OUTPUTS, wholeOptions } from '../../../analysis/options/whole.js';
import type { Stage } from '../../../analysis/stage.js';
import { predictionOptions } from './options.js';

const options = z.object({
  ...wholeOptions,
  formula: wholeOptions.formula.describe(
    'The covariates, which are not penalised, such as "~ age + sex".',
  ),
  ...predictionOptions,
  model: text
    .optional()
    .describe("A saved model, such as an earlier stage's. The stage then only predicts."),
});

export const scalarOnImageStage: Stage<typeof options> = {
  name: 'scalar-on-image',
  summary: 'Predicts a score, class or count from whole images or profiles, with held-out error',
  example:
    "--images 'data-samples/group/{participant_id}_FA.nii.gz' --table data-samples/group/participants.tsv --outcome age",
  options,
  outputs: {
    effect:
      "The change in the predictor for a unit's rise at one location. For features, the mean slope of the prediction",
    'lower, upper':
      "With bootstrap: its 2.5% and 97.5% points. They show the estimate's spread, not its bias",
    predictions:
      'For each row: the outcome, its fold, its held-out prediction, and that from the covariates alone. With "model": the prediction',
    coefficients: 'Their coefficients, with bootstrap standard deviations',
    tuning: 'The cross-validated mean deviance of each value that was tried',
    curves:
      "For bilinear: each term's two curves. For features: each index's function, and the link, with bootstrap bands",
    'directions, component1…':
      "For features: each component's variance and weights, and its loadings as a map",
    model: 'All that is needed to predict for new subjects',
    ...WHOLE_OUTPUTS,
  },
  references: [
    'method total-variation: Wang X, Zhu H (2017). Generalized scalar-on-image regression models via total variation. J Am Stat Assoc 112:1156-1168.',
    "method pls: Wang Y, Ibrahim JG, Zhu H (2020). Partial least squares for functional joint models with applications to the Alzheimer's disease neuroimaging initiative study. Biometrics 76:1109-1119.",
    'method bilinear: Yang D, Shao J, Shen H, Zhu H. Optimal functional bilinear regression with two-dimensional functional covariates via reproducing kernel Hilbert space.',
    'method features: Zhong Q, Liu W, Liu L, Liang H, Lin H. Generalized functional feature regression models. Stat Sin, doi:10.5705/ss.202022.0379.',
    'Varma S, Simon R (2006). Bias in error estimation when using cross-validation for model selection. BMC Bioinformatics 7:91.',
  ],
  load: () => import('./analysis.js'),
};
