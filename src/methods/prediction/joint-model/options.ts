import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';

const components = z.int().min(0).max(50).optional();

export const jointOptions = {
  score: text.describe('The column of "visits" that holds the repeated score.'),
  time: text.default('time').describe('The column of "visits" that holds the time since the scan.'),
  scanTime: text
    .optional()
    .describe(
      'If subjects have several scans, each in a row of the table: its column of their times. A score then goes with the latest scan.',
    ),
  followUp: text.describe(
    "The table's column of times from the scan to the event or to censoring, in the same units.",
  ),
  event: text.describe("The table's column that is 1 for an event and 0 for censoring."),
  hazardFormula: text
    .optional()
    .describe('The covariates of the hazard. By default, those of "formula".'),
  random: z
    .enum(['intercept', 'slope'])
    .default('intercept')
    .describe('Each subject has a level of their own, or a level and a slope.'),
  basis: z
    .enum(['pls', 'pca'])
    .default('pls')
    .describe('Basis images from partial least squares, or principal components.'),
  scoreComponents: components.describe("How many make the score's map. By default BIC decides."),
  hazardComponents: components.describe("How many make the hazard's map. By default BIC decides."),
  association: z
    .number()
    .optional()
    .describe(
      "Holds the score's effect on the log hazard at this. With 0 the two models are separate.",
    ),
  folds: z
    .union([z.literal(0), z.int().min(2).max(20)])
    .default(5)
    .describe("For Harrell's C on held-out subjects. With 0 there is none."),
  bootstrap: z
    .int()
    .min(0)
    .max(2000)
    .default(0)
    .describe('How many refits give the standard deviations of the coefficients.'),
};

export type JointOptions = z.output<z.ZodObject<typeof jointOptions>> & { formula?: string };
