// The options of `estimator: covariance-weighted`. The command loads this file at its start, so keep it light.
import * as z from 'zod';

export const DEFAULT_KNOTS = 51;

export const covarianceWeightedOptions = {
  knots: z
    .int()
    .min(5)
    .max(101)
    .optional()
    .describe(
      `With covariance-weighted, a tract with more positions than this is estimated at this many even ones. By default ${DEFAULT_KNOTS}.`,
    ),
  solution: z
    .enum(['fixed-point', 'one-pass'])
    .optional()
    .describe(
      "With covariance-weighted. fixed-point, the default, solves the paper's equations; one-pass takes one step of its iteration.",
    ),
  pilotBandwidth: z
    .number()
    .min(1e-9)
    .max(1e9)
    .optional()
    .describe(
      'With covariance-weighted, of the first, unweighted fit and of the covariance. By default, by cross-validation.',
    ),
};
