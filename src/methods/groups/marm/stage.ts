import * as z from 'zod';
import { mapOptions } from '../../../analysis/options/inference.js';
import type { Stage } from '../../../analysis/stage.js';
import {
  AS_GLM,
  CORRECTIONS,
  imageCovariates,
  images,
  inputs,
  SMOOTHED,
  THESIS,
} from '../shared/declaration.js';
import { marmModelOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
