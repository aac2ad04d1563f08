import { designOptions } from '../../../analysis/options/design.js';
import { CORRECTION_REFERENCES, FDR_REFERENCES } from '../../../analysis/options/inference.js';
import { imageOptions, tableOptions } from '../../../analysis/options/observations.js';
import { imagesOrProfiles, PROFILE_OUTPUTS } from '../../../analysis/options/profiles.js';

export const { images, match, missingImages, imageCovariates, mask, surface } = imageOptions;
const { formula, contrasts, design, fTests } = designOptions;
export const inputs = {
  ...imagesOrProfiles,
  match,
  missingImages,
  mask,
  surface,
  ...tableOptions,
  formula,
  contrasts,
  design,
  fTests,
};

export const AS_GLM = {
  'C.effect, C.se, C.stat, C.z, C.p, C.p_fwe, ...':
    'As in glm. The statistic is a Wald or score test with the sandwich covariance, and z is its nominal score',
  'C.height':
    'The z score that was compared with the resamples. Family-wise thresholds apply to it',
  'mask, n, mean, deviations, design, pairing': 'As in glm',
  ...PROFILE_OUTPUTS,
};
export const SMOOTHED = {
  'C.neighbours':
    'The effective number of neighbours: the squared sum of the weights over the sum of their squares',
  'C.scale': 'With stopping, the last scale that each location reached',
  'C.effect_scale0, C.se_scale0, C.stat_scale0, ...':
    'With scale-maps, for each scale. C.stat_scale0 is always written',
};
export const LONGITUDINAL = {
  'correlation, dispersion':
    'The working correlation and variance. Several correlations are numbered by lag, or by pair of visits',
  flags: '2 where the correlation did not converge, plus 16 where it had to be shrunk',
};

export const CORRECTIONS = [...CORRECTION_REFERENCES, ...FDR_REFERENCES];
export const THESIS =
  'Li Y (2009). Statistical analysis of complex neuroimaging data. PhD dissertation, University of North Carolina at Chapel Hill.';
export const GEE_REFERENCES = [
  'Liang KY, Zeger SL (1986). Longitudinal data analysis using generalized linear models. Biometrika 73:13-22.',
  'mancl-derouen: Mancl LA, DeRouen TA (2001). A covariance estimator for GEE with improved small-sample properties. Biometrics 57:126-134.',
  ...CORRECTIONS,
];
