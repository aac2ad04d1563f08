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
import { glmModelOptions } from './options.js';

const options = z.object({
  ...imageOptions,
  ...imagesOrProfiles,
  ...tableOptions,
  ...designOptions,
  ...glmModelOptions,
  ...mapOptions,
});

export const glmStage: Stage<typeof options> = {
  name: 'glm',
  example:
    "--table data-samples/group/participants.tsv --images 'data-samples/group/{participant_id}_FA.nii.gz' --formula '~ group + age' --correction tfce",
  summary:
    'A linear model at every voxel, vertex or tract node, with p-values corrected by permutation',
  options,
  outputs: {
    'C.effect, C.se': 'The value of a t contrast, and its standard error',
    'C.stat, C.z': 't or F, and the z score with the same tail probability',
    'C.height':
      'Only where unequal variances were found: the weighted statistic, on the scale of "heights", and reversed for the tail less. The p-values and thresholds then belong to it',
    'C.df': 'Residual degrees of freedom, written only if they differ between voxels',
    'C.p, C.logp': 'Uncorrected p, and -log10 p. Every p map holds 1 outside the mask',
    'C.p_fdr, C.p_fwe, C.p_tfce, C.p_cluster_size, C.p_cluster_mass':
      'Corrected p, each with a twin such as C.logp_fwe, and on request C.one_minus_p_fwe',
    'C.tfce': 'The enhanced map; with both tails, it has the sign of the effect',
    'C.clusters': 'Each connected region that survives a correction, with its peak in mm',
    'C.null':
      "Each shuffle's maximum, for each family-wise correction. The first row is the unshuffled data",
    'C.peaks':
      "Each observation's value at the top peaks: as it is, and adjusted for the other covariates",
    'mean, deviations':
      "The mean image, and the root mean square of each observation's standardised residuals",
    'mask, n': 'The voxels that were analysed, and the number of observations at each',
    'design, pairing': 'The design matrix, and the image that each row was given',
    ...PROFILE_OUTPUTS,
  },
  references: [
    'Freedman D, Lane D (1983). A nonstochastic interpretation of reported significance levels. J Bus Econ Stat 1:292-298.',
    'Winkler AM, Ridgway GR, Webster MA, Smith SM, Nichols TE (2014). Permutation inference for the general linear model. NeuroImage 92:381-397.',
    ...CORRECTION_REFERENCES,
    ...FDR_REFERENCES,
    'variance-groups: Johansen S (1980). The Welch-James approximation to the distribution of the residual sum of squares in a weighted linear regression. Biometrika 67:85-92.',
    'blocks: Winkler AM, Webster MA, Vidaurre D, Nichols TE, Smith SM (2015). Multi-level block permutation. NeuroImage 123:253-268.',
  ],
  load: () => import('./analysis.js'),
};
