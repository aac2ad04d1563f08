import * as z from 'zod';
import {
  RESIDUALS_HELP,
  residualsAt,
  smoothingOptions,
  testOptions,
  visitOptions,
} from '../shared/options.js';

export const mageeModelOptions = {
  ...visitOptions,
  ...smoothingOptions,
  similarity: z
    .enum(['estimates', 'signed-rank'])
    .default('estimates')
    .describe(
      "What makes neighbours alike: their estimates, or the signed ranks of their scans' differences.",
    ),
  residualsAt: residualsAt.default('centre').describe(RESIDUALS_HELP),
  ...testOptions,
};

export type MageeModelOptions = z.output<z.ZodObject<typeof mageeModelOptions>>;
