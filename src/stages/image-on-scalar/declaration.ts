import * as z from 'zod';
import { designOptions } from '../options/design.js';
import { USUAL_RESAMPLES } from '../options/inference.js';
import { text } from '../options/kinds.js';
import { fieldOptions, imageOptions, tableOptions } from '../options/observations.js';
import { alpha } from '../options/profiles.js';
import { WHOLE_OUTPUTS } from '../options/whole.js';
import type { Stage } from '../stage.js';

export const splineOptions = {
  subject: text
    .optional()
    .describe('A column that names the subject or family, whose scans may be correlated.'),
  basis: z
    .enum(['smooth', 'constant'])
    .default('smooth')
    .describe('Penalised splines, or a constant on each of many small triangles.'),
  triangles: z
    .int()
    .min(2)
    .max(1_000_000)
    .optional()
    .describe(
      "About how many cover the largest slice; at most 200 for smooth. By default the paper's rule decides.",
    ),
  degree: z.int().min(2).max(6).default(5).describe('Of the polynomials.'),
  smoothness: z
    .int()
    .min(0)
    .max(1)
    .default(1)
    .describe('0 joins the values of neighbouring triangles, and 1 their slopes too.'),
  penalty: z
    .number()
    .min(0)
    .optional()
    .describe(
      'On the bending energy, in mm². By default each contrast gets that of least estimated error.',
    ),
  undersmoothing: z
    .number()
    .min(1)
    .default(10)
    .describe('Intervals, corridors and tests divide the penalty by this, to lessen its bias.'),
  corridor: z
    .enum(['maximum', 'pointwise-maximum'])
    .default('maximum')
    .describe("pointwise-maximum is the paper's printed rule, which is not simultaneous."),
  resamples: z
    .int()
    .min(0)
    .max(100_000)
    .default(USUAL_RESAMPLES)
    .describe('For corridors and p-values. With 0 there are none.'),
  alpha,
};

export type SplineOptions = z.output<z.ZodObject<typeof splineOptions>>;

const { images, match, missingImages, mask } = imageOptions;
const options = z.object({
  ...tableOptions,
  ...{
    images,
    match,
    missingImages,
    mask,
    zeros: fieldOptions.zeros,
    formula: designOptions.formula,
  },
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
  plan: async (given, context) => {
    const [{ planWhole }, { splineMethod }] = await Promise.all([
      import('../whole/plan.js'),
      import('./method.js'),
    ]);
    const plan = await planWhole({ ...given, layout: 'auto' }, splineMethod(given), context);
    return { ...plan, options: given };
  },
};
