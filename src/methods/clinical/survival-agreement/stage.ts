import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { tableOptions } from '../../../analysis/options/observations.js';
import type { Stage } from '../../../analysis/stage.js';
import { agreementOptions } from './options.js';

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
  load: () => import('./analysis.js'),
};
