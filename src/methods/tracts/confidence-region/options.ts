import * as z from 'zod';
import { errors, USUAL_RESAMPLES } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { minObservations } from '../../../analysis/options/observations.js';
import { alpha } from '../../../analysis/options/profiles.js';

/** The options that have nothing to do with files. */
export const regionModelOptions = {
  subject: text
    .optional()
    .describe('A column that names the subject or family, whose scans may be correlated.'),
  region: z
    .enum([
      'ellipsoid',
      'rough-ellipsoid',
      'l2-norm',
      'mahalanobis',
      'rectangle',
      'smallest-rectangle',
      'root-rectangle',
      'rough-rectangle',
    ])
    .default('ellipsoid')
    .describe(
      'The shape of the region, and so the test. An ellipsoid pools the principal components; a rectangle rejects when one of their intervals does.',
    ),
  nullValue: z.number().default(0).describe("The contrast's value under the null hypothesis."),
  band: z
    .enum(['degras', 'ellipsoid', 'none'])
    .default('degras')
    .describe(
      'The simultaneous band. degras is drawn at random and has its stated level; ellipsoid needs no draws, and is wider.',
    ),
  calibration: z
    .enum(['auto', 'normal', 't', 'small-sample'])
    .default('auto')
    .describe(
      "normal takes the covariance as known, and t is the paper's allowance for estimating it. small-sample also cross-validates the components' variances; auto uses it where normal is unsafe.",
    ),
  errors: errors.describe(
    "auto looks for a few or more variable subjects on whom a contrast rests, allows for their few degrees of freedom, and says so. exchangeable never looks, and nor do the paper's calibrations. robust always allows for them.",
  ),
  varianceShare: z
    .number()
    .gt(0)
    .max(1)
    .default(0.99)
    .describe('Test the fewest principal components that hold this share of the variance.'),
  components: z
    .int()
    .min(1)
    .optional()
    .describe('Test at most this many components, in place of variance-share.'),
  variancePower: z
    .number()
    .min(1)
    .max(8)
    .default(1)
    .describe('For rectangle: the components share the level as this power of their variances.'),
  smoothing: z
    .union([z.enum(['none', 'cross-validated']), z.number().min(2).max(50)])
    .default('none')
    .describe('Smooth the curve by a penalised spline. A number is its degrees of freedom.'),
  completeProfiles: z
    .boolean()
    .default(false)
    .describe('In each tract and metric, leave out the scans that lack any node.'),
  minObservations,
  resamples: z
    .int()
    .min(100)
    .max(100_000)
    .default(USUAL_RESAMPLES)
    .describe('How many draws set the width of the degras band. The tests use none.'),
  alpha,
};

export type RegionModelOptions = z.output<z.ZodObject<typeof regionModelOptions>>;
