import * as z from 'zod';
import { names, text } from '../../../analysis/options/kinds.js';
import { numbers } from '../../../analysis/specimens/options.js';

export const fieldAlignmentOptions = {
  marks: names.describe(
    "The columns of the points' values. By default every point has 1, so that form alone counts.",
  ),
  method: z
    .enum(['together', 'pairs'])
    .default('together')
    .describe('Align all to their mean field; or every pair both ways, and cluster.'),
  kernel: z
    .enum(['gaussian', 'exponential'])
    .default('gaussian')
    .describe('The covariance of the field.'),
  range: numbers(z.number().positive())
    .optional()
    .describe(
      "The kernel's range, for all marks or for each. By default 2.5 times the usual gap between neighbours.",
    ),
  startFrom: z
    .enum(['axes', 'given'])
    .default('axes')
    .describe('Start from the principal axes, or from the coordinates as they are.'),
  screen: z
    .number()
    .min(0)
    .max(0.5)
    .default(0)
    .describe(
      'The share of points, those that most raise the variogram of the first mark, that start left out.',
    ),
  sweeps: z.int().min(100).max(1_000_000).default(2000).describe('Of each chain.'),
  chains: z
    .int()
    .min(1)
    .max(100)
    .default(4)
    .describe('For each pair. The most probable one is kept.'),
  precisionShape: z
    .number()
    .positive()
    .default(31)
    .describe("The gamma prior's shape. Larger values ask for a closer match."),
  precisionRate: z.number().positive().default(0.04).describe('Its rate.'),
  inclusionOdds: z
    .number()
    .positive()
    .default(3)
    .describe('The prior odds that a point takes part.'),
  clusters: z
    .int()
    .min(1)
    .optional()
    .describe("How many clusters to cut from Ward's tree. By default, at its largest jump."),
  group: text
    .optional()
    .describe('With together: a column of two groups, whose mean fields are compared in a t map.'),
};
