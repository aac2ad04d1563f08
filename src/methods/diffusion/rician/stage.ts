import * as z from 'zod';
import type { Stage } from '../../../analysis/stage.js';
import { RICIAN_REFERENCE, SHARED_OUTPUTS, TEST_REFERENCE } from '../shared/declaration.js';
import { layoutOptions, scanOptions, seriesOptions } from '../shared/options.js';
import { ricianModelOptions } from './options.js';

const ricianOptions = z.object({
  ...scanOptions,
  ...seriesOptions,
  ...ricianModelOptions,
  ...layoutOptions,
});

export const ricianStage: Stage<typeof ricianOptions> = {
  name: 'rician',
  example:
    '--link t1 --series data-samples/scan/inversion-recovery.nii.gz --times data-samples/scan/inversion-times.txt',
  summary: 'ADC, T1, T2, linear and multi-compartment fits to magnitude images',
  options: ricianOptions,
  outputs: {
    s0: 'The signal without weighting, for every link but linear and background',
    adc: 'In mm²/s',
    't1, r1; t2, r2': 'A relaxation time in the unit of "times", and its inverse',
    beta: 'One volume for each column of the design',
    'tensor, fa, md, ad, rd, v1': 'As in the tensor stage',
    'fraction_1, adc_1, fa_1, ...':
      "With several compartments, each one's share of S0 and its own maps",
    ...SHARED_OUTPUTS,
  },
  references: [RICIAN_REFERENCE, TEST_REFERENCE],
  load: () => import('./analysis.js'),
};
