import * as z from 'zod';
import { names, text } from '../../../analysis/options/kinds.js';
import {
  fieldOptions,
  imageOptions,
  tableOptions,
} from '../../../analysis/options/observations.js';

export const densityPcaOptions = {
  value: text.optional().describe("The table's column of draws, with a row a draw."),
  counts: names.describe(
    "In place of value: the table's columns of counts in categories, with a row a unit.",
  ),
  interval: z
    .array(z.number())
    .length(2)
    .optional()
    .describe('The least and the greatest value that a density covers. Needed except with counts.'),
  outside: z
    .enum(['refuse', 'drop'])
    .default('refuse')
    .describe('What to do with a value beyond the interval.'),
  bins: z.int().min(4).max(500).default(100).describe('How many bins the interval has.'),
  bandwidth: z
    .number()
    .positive()
    .optional()
    .describe(
      "Of the kernel estimates that EM starts from. By default Silverman's, for the median unit.",
    ),
  components: z.int().min(1).max(100).default(10).describe('The most components to start from.'),
  proposal: z
    .enum(['posterior', 'prior'])
    .default('posterior')
    .describe("The spread of the E step's draws. prior is the paper's, and wastes most of them."),
  draws: z.int().min(2).max(10_000).default(40).describe('For each unit in each E step.'),
  tolerance: z
    .number()
    .positive()
    .default(2e-3)
    .describe('EM ends when the mean and the covariance change by less than this share.'),
  maxIterations: z
    .int()
    .min(0)
    .max(100_000)
    .default(1000)
    .describe('The most steps of EM. 0 gives the PCA of the kernel estimates.'),
};

export const options = z
  .object({
    ...imageOptions,
    images: imageOptions.images
      .optional()
      .describe(
        `In place of value, each subject's values inside the mask. ${imageOptions.images.description}`,
      ),
    zeros: fieldOptions.zeros,
    ...tableOptions,
    table: text
      .optional()
      .describe(
        'The draws or counts, with an identifier for each unit; or with images, the subjects.',
      ),
    ...densityPcaOptions,
  })
  .omit({ imageCovariates: true });

export type DensityStageOptions = z.output<typeof options>;
