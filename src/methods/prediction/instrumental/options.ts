import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';

const size = z.int().min(0).max(500).optional();

export const instrumentOptions = {
  outcome: text.describe('The column on which the image may act.'),
  candidates: z
    .union([text, z.array(text).min(1)])
    .describe(
      'Columns of numbers that may be instruments, such as genotypes. * stands for any text, as in "rs*".',
    ),
  estimator: z
    .enum(['instrumental', 'naive'])
    .default('instrumental')
    .describe('naive uses the image itself, and so estimates association.'),
  kernel: z
    .enum(['matern', 'gaussian'])
    .default('matern')
    .describe('What smoothness means, for all maps. The Matérn kernel has order 3/2.'),
  kernelWidth: z
    .number()
    .min(0.01)
    .max(10)
    .default(0.5)
    .describe("As a share of the image's longest side, or of each profile."),
  exposureSize: size.describe(
    'How many candidates shape the image. By default an information criterion decides.',
  ),
  exposurePenalty: z
    .number()
    .positive()
    .optional()
    .describe('On the roughness of their maps. By default GCV decides.'),
  outcomeSize: size.describe(
    'How many candidates act on the outcome directly. By default an information criterion decides.',
  ),
  penalty: z
    .number()
    .positive()
    .optional()
    .describe("On the roughness of the image's effect. By default that criterion decides."),
  subjectGroups: z
    .int()
    .min(1)
    .max(50)
    .default(1)
    .describe(
      "Fit the candidates' maps in so many groups of subjects, and average those that most choose.",
    ),
  windows: z
    .int()
    .min(1)
    .max(10)
    .default(1)
    .describe(
      'Fit them in overlapping windows, so many along the longest side. It allows finer maps.',
    ),
  split: z
    .boolean()
    .default(false)
    .describe(
      'Fit the two models on different halves of the subjects, which guards against weak instruments.',
    ),
  calibration: z
    .enum(['exact', 'satterthwaite'])
    .default('exact')
    .describe(
      "The test's weighted sum of chi-squared values, or the paper's match of two moments.",
    ),
};

export type InstrumentOptions = z.output<z.ZodObject<typeof instrumentOptions>>;
