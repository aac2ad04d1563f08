import { CORRECTION_REFERENCES, FDR_REFERENCES } from '../../../analysis/options/inference.js';
import { PROFILE_OUTPUTS } from '../../../analysis/options/profiles.js';
import type { Stage } from '../../../analysis/stage.js';
import { options } from '../shared/options.js';

export const intrinsicRegressionStage: Stage<typeof options> = {
  name: 'intrinsic-regression',
  summary:
    'Regression of whole tensors, directions, rotations or shapes: at every location, or of one value a row',
  example:
    "--images 'data-samples/tensors/*.nii.gz' --table data-samples/tensors/participants.tsv --formula '~ group + age' --contrasts group --resamples 500",
  options,
  outputs: {
    'C.stat, C.z, C.p, C.p_fwe, ...':
      'With images, as in glm. The statistic is chi-squared over its degrees of freedom',
    'C.size, C.effect1…':
      "The effect's length, and its coordinates at the mean. For tensors these are xx, xy, yy, xz, yz, zz of a relative change",
    'C.height': 'What TFCE and clusters work on: the statistic on the scale of z',
    flags:
      '2 where a fit did not converge, 4 where values were left out, 64 where the second stage was not taken',
    'mask, n, mean, deviations, design, pairing': 'As in glm, of the first number of each value',
    ...PROFILE_OUTPUTS,
    'tests, coefficients':
      "With landmarks or response: each contrast's test; and each number's change for a unit of each covariate, at the centre",
    'predictions, specimens': "The fit along each covariate; and each row's distance from its own",
  },
  references: [
    'Cornea E (2014). Advanced biostatistical methods for curved and censored biomedical data. PhD dissertation, University of North Carolina at Chapel Hill. Chapters 2 and 3.',
    'Cornea E, Zhu H, Kim P, Ibrahim JG (2017). Regression models on Riemannian symmetric spaces. J R Stat Soc B 79:463-482.',
    ...CORRECTION_REFERENCES,
    ...FDR_REFERENCES,
  ],
  load: () => import('./analysis.js'),
};
