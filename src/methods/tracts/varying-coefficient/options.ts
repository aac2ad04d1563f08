import * as z from 'zod';
import { errors, inferenceOptions, USUAL_RESAMPLES } from '../../../analysis/options/inference.js';
import { someOf, text } from '../../../analysis/options/kinds.js';
import { minObservations } from '../../../analysis/options/observations.js';
import { acrossTracts, alpha } from '../../../analysis/options/profiles.js';
import { covarianceWeightedOptions } from './covariance-weighted.js';
import { gmmOptions } from './gmm.js';

const bandwidth = z.number().min(1e-9).max(1e9).optional();

/** The options that have nothing to do with files. */
export const varyingModelOptions = {
  subject: text
    .optional()
    .describe(
      'A column that names the subject or family. Scans that share a value are resampled together.',
    ),
  estimator: z
    .enum(['local-linear', 'gmm', 'covariance-weighted'])
    .default('local-linear')
    .describe(
      "local-linear is FADTTS's. gmm gains where the variance depends on covariates, and covariance-weighted where each subject has a few irregular positions.",
    ),
  bandwidth: bandwidth.describe(
    'Of the coefficient curves, in units of position. By default, by cross-validation.',
  ),
  individualBandwidth: bandwidth.describe(
    "Of each scan's own curve. By default, by generalised cross-validation.",
  ),
  biasCorrection: z
    .boolean()
    .default(false)
    .describe("Remove the local linear fit's smoothing bias, in the resamples too."),
  ...gmmOptions,
  ...covarianceWeightedOptions,
  joint: z
    .boolean()
    .default(true)
    .describe("Also test each contrast in all of a tract's metrics jointly."),
  components: z
    .int()
    .min(0)
    .max(100)
    .default(4)
    .describe('How many principal components to write.'),
  individualCurves: z.boolean().default(false).describe("Also write each scan's smooth profile."),
  minObservations,
  correction: someOf(['fdr', 'fwe', 'none'])
    .optional()
    .describe(
      'Corrections for testing many nodes; fwe uses the maximum statistic. By default both.',
    ),
  resamples: z
    .int()
    .min(0)
    .max(100_000)
    .default(USUAL_RESAMPLES)
    .describe(inferenceOptions.resamples.description!),
  pValues: z
    .enum(['resampled', 'parametric'])
    .default('resampled')
    .describe(
      "The source of the nodes' uncorrected and FDR p. parametric is the paper's chi-squared.",
    ),
  errors: errors.describe(
    'auto looks for a few or more variable subjects on whom a contrast rests: local-linear then allows for them and says so, and covariance-weighted refuses to run. exchangeable never looks. robust always allows for them, with local-linear.',
  ),
  alpha,
  fdrMethod: inferenceOptions.fdrMethod,
  acrossTracts,
  acrossContrasts: inferenceOptions.acrossContrasts,
};

export type VaryingModelOptions = z.output<z.ZodObject<typeof varyingModelOptions>>;
