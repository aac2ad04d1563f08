import * as z from 'zod';
import { fitOptions } from '../options.js';

const smoothing = z
  .enum(['patch', 'voxel', 'regions', 'plain', 'none'])
  .describe(
    "Which neighbours count: those whose 3×3×3 patch is like the centre's, whose own value is, those in its region, or all.",
  );

/** These have nothing to do with files. */
export const sparseOptions = {
  excludeVolumes: fitOptions.excludeVolumes,
  autoMask: fitOptions.autoMask,
  radialOrder: z
    .int()
    .min(0)
    .max(8)
    .optional()
    .describe('Of the basis. By default one less than the shells, up to 4.'),
  angularOrder: z
    .literal([2, 4, 6, 8, 10, 12])
    .optional()
    .describe('Of the harmonics. By default the highest, up to 8, that the volumes support.'),
  diffusivity: z
    .number()
    .min(1e-5)
    .max(1e-2)
    .default(7e-4)
    .describe('A typical one, in mm²/s, which scales the basis.'),
  radialPenalty: z
    .number()
    .min(0)
    .default(2e-8)
    .describe('The weight of k²(k+1)² in the penalty of radial order k.'),
  angularPenalty: z
    .number()
    .min(0)
    .default(1e-6)
    .describe('The weight of l²(l+1)² in the penalty of degree l.'),
  sparsity: z
    .enum(['lasso', 'refit', 'scad', 'mcp', 'capped'])
    .optional()
    .describe(
      'The penalty; refit is least squares on what the lasso keeps. By default refit, or with a design scad.',
    ),
  penalty: z
    .number()
    .min(0)
    .optional()
    .describe(
      'Multiplies those weights, by default by 1. With a design it is the penalty itself, by default from BIC.',
    ),
  loss: z
    .enum(['squares', 'huber'])
    .default('squares')
    .describe('huber resists outlying measurements.'),
  smoothing: smoothing.default('patch'),
  gate: z
    .enum(['variance', 'printed'])
    .default('variance')
    .describe(
      "How alike neighbours must be: by the variance of their difference, or by the thesis's rule, which depends on the design's units.",
    ),
  bandwidth: z
    .number()
    .gt(1)
    .max(6)
    .optional()
    .describe(
      'The reach of the smoothing, in voxels. By default a criterion chooses it, from 1.5 to 4.',
    ),
  criterion: z
    .enum(['cp', 'gcv'])
    .default('cp')
    .describe("Mallows's Cp; or the thesis's GCV, which takes fine anatomy for noise."),
};

export const propagatorOptions = {
  ...sparseOptions,
  smoothing: smoothing.default('none'),
  radius: z
    .number()
    .min(1)
    .max(50)
    .default(15)
    .describe('The displacement at which the density is taken, in µm.'),
  peaks: z.int().min(1).max(6).default(3).describe('The most fibres in a voxel.'),
  peakThreshold: z
    .number()
    .gt(0)
    .max(1)
    .default(0.5)
    .describe('The least peak, as a share of the highest.'),
  peakSeparation: z
    .number()
    .min(10)
    .max(90)
    .default(25)
    .describe('The least angle between peaks, in degrees.'),
};

export type SparseOptions =
  z.output<z.ZodObject<typeof sparseOptions>> | z.output<z.ZodObject<typeof propagatorOptions>>;
