import * as z from 'zod';
import { designOptions } from '../options/design.js';
import { CORRECTION_REFERENCES, FDR_REFERENCES, mapOptions } from '../options/inference.js';
import { imageOptions, tableOptions } from '../options/observations.js';
import { imagesOrProfiles, PROFILE_OUTPUTS } from '../options/profiles.js';
import type { Stage } from '../stage.js';
import { geeModelOptions, mageeModelOptions, marmModelOptions } from './options.js';

const { images, match, missingImages, imageCovariates, mask, surface } = imageOptions;
const { formula, contrasts, design, fTests } = designOptions;
const inputs = {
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

const AS_GLM = {
  'C.effect, C.se, C.stat, C.z, C.p, C.p_fwe, ...':
    'As in glm. The statistic is a Wald or score test with the sandwich covariance, and z is its nominal score',
  'C.height':
    'The z score that was compared with the resamples. Family-wise thresholds apply to it',
  'mask, n, mean, deviations, design, pairing': 'As in glm',
  ...PROFILE_OUTPUTS,
};
const SMOOTHED = {
  'C.neighbours':
    'The effective number of neighbours: the squared sum of the weights over the sum of their squares',
  'C.scale': 'With stopping, the last scale that each location reached',
  'C.effect_scale0, C.se_scale0, C.stat_scale0, ...':
    'With scale-maps, for each scale. C.stat_scale0 is always written',
};
const LONGITUDINAL = {
  'correlation, dispersion':
    'The working correlation and variance. Several correlations are numbered by lag, or by pair of visits',
  flags: '2 where the correlation did not converge, plus 16 where it had to be shrunk',
};

const CORRECTIONS = [...CORRECTION_REFERENCES, ...FDR_REFERENCES];
const THESIS =
  'Li Y (2009). Statistical analysis of complex neuroimaging data. PhD dissertation, University of North Carolina at Chapel Hill.';
const GEE_REFERENCES = [
  'Liang KY, Zeger SL (1986). Longitudinal data analysis using generalized linear models. Biometrika 73:13-22.',
  'mancl-derouen: Mancl LA, DeRouen TA (2001). A covariance estimator for GEE with improved small-sample properties. Biometrics 57:126-134.',
  ...CORRECTIONS,
];

const load = (): Promise<[typeof import('../field/plan-any.js'), typeof import('./methods.js')]> =>
  Promise.all([import('../field/plan-any.js'), import('./methods.js')]);

const marmOptions = z.object({
  ...inputs,
  images: images
    .optional()
    .describe(
      `${images.description} A file of several volumes a subject, such as a tensor, is tested jointly.`,
    ),
  measures: imageCovariates.describe(
    'In place of "images": names, each with its own images, to be tested jointly.',
  ),
  logTensors: z
    .boolean()
    .default(true)
    .describe(
      'Analyse the matrix logarithms of tensors that are stored as NIfTI symmetric matrices.',
    ),
  ...marmModelOptions,
  ...mapOptions,
});

export const marmStage: Stage<typeof marmOptions> = {
  name: 'marm',
  example:
    "--table data-samples/group/participants.tsv --images 'data-samples/group/{participant_id}_FA.nii.gz' --formula '~ group + age' --contrasts group --resamples 500",
  summary: 'Regression with adaptive smoothing that keeps edges, and bootstrap p-values',
  options: marmOptions,
  outputs: {
    ...AS_GLM,
    'C.effect_M, C.se_M': 'With several images a subject, for each measure M',
    ...SMOOTHED,
  },
  references: [
    `${THESIS} Chapter 3.`,
    'Li Y, Zhu H, Shen D, Lin W, Gilmore JH, Ibrahim JG (2011). Multiscale adaptive regression models for neuroimaging data. J R Stat Soc B 73:559-578.',
    ...CORRECTIONS,
  ],
  plan: (given, context) =>
    load().then(([{ planFieldOrTracts }, { marmMethod }]) =>
      planFieldOrTracts(given, marmMethod, context),
    ),
};

const geeOptions = z.object({ ...inputs, ...geeModelOptions, ...mapOptions });

export const geeStage: Stage<typeof geeOptions> = {
  name: 'gee',
  example:
    "--table data-samples/surface/visits.tsv --surface data-samples/surface/cortex.surf.gii --images 'data-samples/surface/{participant_id}_ses-{visit}_thickness.shape.gii' --formula '~ group * years' --time years --resamples 500",
  summary: 'Longitudinal images with unequal visits, by generalised estimating equations',
  options: geeOptions,
  outputs: { ...AS_GLM, ...LONGITUDINAL },
  references: GEE_REFERENCES,
  plan: (given, context) =>
    load().then(([{ planFieldOrTracts }, { geeMethod }]) =>
      planFieldOrTracts(given, geeMethod, context),
    ),
};

const mageeOptions = z.object({ ...inputs, ...mageeModelOptions, ...mapOptions });

export const mageeStage: Stage<typeof mageeOptions> = {
  name: 'magee',
  example:
    "--table data-samples/surface/visits.tsv --surface data-samples/surface/cortex.surf.gii --images 'data-samples/surface/{participant_id}_ses-{visit}_thickness.shape.gii' --formula '~ group * years' --time years --resamples 500",
  summary: 'Longitudinal images with adaptive smoothing',
  options: mageeOptions,
  outputs: { ...AS_GLM, ...SMOOTHED, ...LONGITUDINAL },
  references: [`${THESIS} Chapter 4.`, ...GEE_REFERENCES],
  plan: (given, context) =>
    load().then(([{ planFieldOrTracts }, { mageeMethod }]) =>
      planFieldOrTracts(given, mageeMethod, context),
    ),
};
