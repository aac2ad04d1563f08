import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';

const axisKernel = z.enum(['smooth', 'zero-mean', 'periodic', 'gaussian']);

/** The options that have nothing to do with files. */
export const predictionOptions = {
  outcome: text.optional().describe('The column to predict. It is needed unless "model" is given.'),
  method: z
    .enum(['total-variation', 'pls', 'bilinear', 'features', 'ridge'])
    .default('pls')
    .describe(
      'total-variation finds flat regions; pls and ridge assume no shape; bilinear is for smooth matrices; features is for curves with a nonlinear effect.',
    ),
  family: z
    .enum(['gaussian', 'binomial', 'poisson'])
    .optional()
    .describe(
      'By default binomial for an outcome of two values, and otherwise gaussian. pls and bilinear are always gaussian.',
    ),
  subject: text
    .optional()
    .describe('A column that names the subject or family, whose scans stay in one fold.'),
  standardise: z
    .boolean()
    .default(false)
    .describe('Give every location the same variance. Different metrics always get the same.'),
  folds: z
    .int()
    .min(0)
    .max(20)
    .default(5)
    .describe(
      'Of the nested cross-validation, from 3. With 0 there is none, and the tuning must be given.',
    ),
  penalty: z
    .number()
    .positive()
    .optional()
    .describe('For all but pls. By default it is cross-validated, or for bilinear chosen by GCV.'),
  components: z
    .int()
    .min(1)
    .max(200)
    .optional()
    .describe(
      'For pls, by default cross-validated. For features, by default enough for 99% of the variance, up to 10.',
    ),
  isotropic: z
    .boolean()
    .default(false)
    .describe("For total-variation: penalise the gradient's length, not each axis's difference."),
  tolerance: z
    .number()
    .positive()
    .max(0.1)
    .default(1e-3)
    .describe("For total-variation: the greatest of ADMM's relative residuals."),
  maxIterations: z.int().min(10).max(1_000_000).default(2000).describe('For total-variation.'),
  rank: z
    .int()
    .min(1)
    .max(10)
    .optional()
    .describe('For bilinear: how many products of curves. By default cross-validated, up to 3.'),
  kernel: z
    .union([axisKernel, z.array(axisKernel).min(1).max(2)])
    .default('smooth')
    .describe(
      'For bilinear; or one across the lines and one along them. zero-mean allows only curves whose mean is 0.',
    ),
  kernelWidth: z
    .number()
    .positive()
    .default(0.2)
    .describe('Of the gaussian kernel, as a share of the axis.'),
  indices: z
    .int()
    .min(1)
    .max(4)
    .default(2)
    .describe('For features: how many combinations of components the outcome depends on.'),
  splines: z
    .int()
    .min(4)
    .max(50)
    .default(12)
    .describe('For features: how many follow each profile.'),
  supervised: z
    .boolean()
    .default(false)
    .describe(
      "For features: let the outcome shape the components' scores, as the paper does. It overfits classes.",
    ),
  bootstrap: z
    .int()
    .min(0)
    .max(2000)
    .default(0)
    .describe(
      'How many refits at the chosen tuning give the spread of the map and the covariates.',
    ),
};

export type PredictionOptions = z.output<z.ZodObject<typeof predictionOptions>> & {
  formula?: string;
};
