import * as z from 'zod';
import { inferenceOptions } from '../options/inference.js';
import { text } from '../options/kinds.js';
import { tableOptions } from '../options/observations.js';
import type { Stage } from '../stage.js';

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

const options = z.object({
  ...tableOptions,
  table: text.describe('One row a patient.'),
  ...agreementOptions,
});

export const survivalAgreementStage: Stage<typeof options> = {
  name: 'survival-agreement',
  summary: 'How well two readings of a censored event time agree, and when',
  example:
    '--table data-samples/clinical/readings.tsv --central-time central_days --central-event central --local-time local_days --local-event local',
  options,
  outputs: {
    parameters: 'The share of equal times, three Weibull laws and the correlation, with intervals',
    curves: 'Positive and negative agreement at 100 times, with pointwise intervals',
    areas: 'The mean of each curve over the local events',
  },
  references: [
    'Cornea E (2014). Advanced biostatistical methods for curved and censored biomedical data. PhD dissertation, University of North Carolina at Chapel Hill. Chapter 4.',
  ],
  plan: async (given, context) => {
    const [{ planTable }, { agreementMethod }] = await Promise.all([
      import('../table/plan.js'),
      import('./method.js'),
    ]);
    return planTable(given, agreementMethod(given), context);
  },
};
