import * as z from 'zod';
import { errors } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { acrossTracts, alpha } from '../../../analysis/options/profiles.js';

const size = z.number().gt(0);

/** The options that have nothing to do with files. */
export const bayesianModelOptions = {
  splines: z
    .int()
    .min(4)
    .max(50)
    .default(10)
    .describe('How many cubic B-splines make a curve. More follow sharper effects.'),
  factors: z
    .int()
    .min(1)
    .max(100)
    .optional()
    .describe('How many latent factors. By default, each chain chooses during warm-up.'),
  chains: z.int().min(1).max(16).default(4).describe('Chains for each tract, from random starts.'),
  warmup: z
    .int()
    .min(20)
    .max(1_000_000)
    .default(500)
    .describe('Sweeps that each chain discards first.'),
  draws: z
    .int()
    .min(20)
    .max(1_000_000)
    .default(500)
    .describe('Sweeps of each chain after warm-up.'),
  effect: z
    .enum(['population', 'sample'])
    .default('population')
    .describe(
      "What is estimated. sample is the paper's mean of the subjects' own coefficients, whose bands are too narrow for the population.",
    ),
  errors: errors.describe(
    'auto looks for a few or more variable subjects on whom a contrast rests, widens its band for their few degrees of freedom, and says so. exchangeable never widens a band, and robust always does.',
  ),
  alpha,
  band: z
    .enum(['standard', 'paper'])
    .default('standard')
    .describe("paper takes the paper's wider critical value, which is that of alpha / 2."),
  decision: z
    .enum(['band', 'posterior-fdr'])
    .default('band')
    .describe(
      "How nodes are declared. posterior-fdr is the paper's rule, which does not control false positives.",
    ),
  acrossTracts: acrossTracts.describe(
    'Decide on the nodes of all tracts and metrics together, not along each alone.',
  ),
  negligible: z
    // The command gives a name's value as text.
    .union([size, z.record(text, z.coerce.number<number>().gt(0))])
    .optional()
    .describe(
      "Effects up to this size count as none: a number in the effect's units, or metrics' names with one each.",
    ),
  negligibleSd: size
    .default(0.1)
    .describe(
      "For posterior-fdr where negligible is not given: that size as a share of the curve's largest posterior SD.",
    ),
};

export type BayesianModelOptions = z.output<z.ZodObject<typeof bayesianModelOptions>>;
