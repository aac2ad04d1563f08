import * as z from 'zod';
import { designOptions } from '../../../analysis/options/design.js';
import {
  fieldOptions,
  imageOptions,
  tableOptions,
} from '../../../analysis/options/observations.js';
import { WHOLE_OUTPUTS } from '../../../analysis/options/whole.js';
import type { Stage } from '../../../analysis/stage.js';
import { splineOptions } from './options.js';

const { images, match, missingImages, mask } = imageOptions;
const options = z.object({
  ...tableOptions,

  images,
  match,
  missingImages,
  mask,
  zeros: fieldOptions.zeros,
  formula: designOptions.formula,
  contrasts: designOptions.contrasts.describe(
    'Names with expressions, such as "group[patient] - group[control]". A joint one is fitted row by row. By default, every term.',
  ),
  ...splineOptions,
});

export const imageOnScalarStage: Stage<typeof options> = {
  name: 'image-on-scalar',
  summary: 'Smooth coefficient maps from splines on triangles, with simultaneous corridors',
  example:
    "--images 'data-samples/group/{participant_id}_FA.nii.gz' --table data-samples/group/participants.tsv --formula '~ group + age'",
  options,
  outputs: {
    'C.effect': 'The smooth map',
    'C.se, C.pointwise_lower, C.pointwise_upper':
      'The standard error and the interval of the less smoothed map',
    'C.lower, C.upper, C.side':
      'Its corridor, for all slices at once; and 1 where that is above 0, -1 where it is below',
    'C.p_fwe': 'From flipping the signs of residuals, corrected over all slices',
    triangles: "The number of each voxel's triangle",
    tuning: "Each penalty's estimated mean squared error",
    'mean, mask, pairing': WHOLE_OUTPUTS['mean, mask, pairing'],
  },
  references: [
    'Yu S, Wang G, Wang L, Yang L (2021). Multivariate spline estimation and inference for image-on-scalar regression. Stat Sin 31:1463-1487.',
    'Lai MJ, Schumaker LL (2007). Spline functions on triangulations. Cambridge University Press.',
  ],
  load: () => import('./analysis.js'),
};
