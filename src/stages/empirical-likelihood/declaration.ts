import * as z from 'zod';
import { visitOptions } from '../adaptive/options.js';
import { designOptions } from '../options/design.js';
import {
  CORRECTION_REFERENCES,
  FDR_REFERENCES,
  inferenceOptions,
  mapOptions,
} from '../options/inference.js';
import { names } from '../options/kinds.js';
import { fieldOptions, imageOptions, tableOptions } from '../options/observations.js';
import { imagesOrProfiles, PROFILE_OUTPUTS } from '../options/profiles.js';
import type { Stage } from '../stage.js';

/** The options that have nothing to do with files. */
export const tiltedOptions = {
  ...fieldOptions,
  subject: visitOptions.subject,
  time: visitOptions.time,
  visit: visitOptions.visit,
  equations: z
    .enum(['summed', 'bases', 'each-visit'])
    .default('summed')
    .describe(
      "With repeated measures: one equation a design column; one more, from its values at the subject's other visits; or one for each pair of visits.",
    ),
  exogenous: names.describe(
    'Covariates whose every value is unrelated to the error at every visit (type I).',
  ),
  predetermined: names.describe(
    'Covariates that do not respond to earlier errors (type II). One that is in neither list may do so (type III).',
  ),
  extraPoint: z.boolean().default(true).describe('Add the point that keeps the ratio finite.'),
  calibration: z
    .enum(['resampled', 'pooled', 'chi-squared'])
    .optional()
    .describe(
      "The source of uncorrected and FDR p: each location's own sign flips; flips pooled over locations; or the thesis's law, which is too bold. By default resampled, or with no resamples pooled.",
    ),
  pooledDraws: z
    .int()
    .min(1000)
    .max(10_000_000)
    .default(50_000)
    .describe('For pooled p, which is at least one over this.'),
  goodnessOfFit: z
    .boolean()
    .default(false)
    .describe('Test each equation for a misfit of the formula.'),
  misfitDraws: z.int().min(100).max(100_000).default(1000).describe('For goodness-of-fit.'),
  ...inferenceOptions,
  resamples: inferenceOptions.resamples,
};

export type TiltedOptions = z.output<z.ZodObject<typeof tiltedOptions>>;

const options = z
  .object({
    ...imageOptions,
    ...imagesOrProfiles,
    ...tableOptions,
    formula: designOptions.formula,
    contrasts: designOptions.contrasts,
    ...tiltedOptions,
    ...mapOptions,
  })
  .omit({ imageCovariates: true });

export const empiricalLikelihoodStage: Stage<typeof options> = {
  name: 'empirical-likelihood',
  summary: 'Tests at every location that assume no distribution, for single or repeated scans',
  example:
    "--profiles data-samples/tracts/nodes.csv --table data-samples/tracts/participants.tsv --formula '~ group + age' --contrasts group --tracts CST_L --resamples 500",
  options,
  outputs: {
    'C.effect, C.se, C.stat, C.z, C.p, C.p_fwe, ...':
      'As in glm. The statistic is the signed root of the likelihood ratio, or for a joint test the ratio over its rank. z is its nominal score',
    'C.flags': '2 where a fit did not converge, plus 32 where the ratio is near its bound',
    'overidentification, overidentification_p, overidentification_p_fdr':
      'With more equations than coefficients: the least ratio, and the test that they all hold',
    'misfit_p, misfit_p_fdr, misfit_p_fwe, equation1_p…':
      "With goodness-of-fit: over all equations, and for each. The report's methods list them",
    'mask, n, mean, deviations, design, pairing': 'As in glm',
    ...PROFILE_OUTPUTS,
  },
  references: [
    'Shi X (2008). Diagnostic measures for missing covariate data and semiparametric models for neuroimaging. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 4.',
    'Schennach SM (2007). Point estimation with exponentially tilted empirical likelihood. Ann Stat 35:634-672.',
    ...CORRECTION_REFERENCES,
    ...FDR_REFERENCES,
  ],
  plan: async (given, context) => {
    const [{ planFieldOrTracts }, { tiltedMethod }] = await Promise.all([
      import('../field/plan-any.js'),
      import('./method.js'),
    ]);
    return planFieldOrTracts(given, tiltedMethod, context);
  },
};
