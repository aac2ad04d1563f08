import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';

export const agreementOptions = {
  centralTime: text.describe("The column of the central reading's times."),
  centralEvent: text.describe('Its column that is 1 for an event and 0 for censoring.'),
  localTime: text.describe("The column of the local reading's times, in the same unit."),
  localEvent: text.describe('Its column of events.'),
  by: text.optional().describe('A column, such as the arm, whose groups are fitted apart.'),
  window: z
    .number()
    .min(0)
    .default(0)
    .describe('Two events at most this far apart are one, at their mean time.'),
  horizon: z
    .number()
    .positive()
    .optional()
    .describe('The end of the curves and their areas. By default the longest follow-up.'),
  alpha: inferenceOptions.alpha.describe('One less the level of the intervals.'),
};

export type AgreementOptions = z.output<z.ZodObject<typeof agreementOptions>>;
