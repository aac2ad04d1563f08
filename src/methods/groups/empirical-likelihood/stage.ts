import * as z from 'zod';
import { designOptions } from '../../../analysis/options/design.js';
import {
  CORRECTION_REFERENCES,
  FDR_REFERENCES,
  mapOptions,
} from '../../../analysis/options/inference.js';
import { imageOptions, tableOptions } from '../../../analysis/options/observations.js';
import { imagesOrProfiles, PROFILE_OUTPUTS } from '../../../analysis/options/profiles.js';
import type { Stage } from '../../../analysis/stage.js';
import { tiltedOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
