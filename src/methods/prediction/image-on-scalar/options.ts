import * as z from 'zod';
import { USUAL_RESAMPLES } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { alpha } from '../../../analysis/options/profiles.js';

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
