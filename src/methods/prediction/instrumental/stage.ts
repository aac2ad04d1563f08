import * as z from 'zod';
import { WHOLE_OUTPUTS, wholeOptions } from '../../../analysis/options/whole.js';
import type { Stage } from '../../../analysis/stage.js';
import { instrumentOptions } from './options.js';

const options = z.object({
  ...wholeOptions,
  formula: wholeOptions.formula.describe(
    'Covariates that belong in both models, such as "~ age + sex".',
  ),
  ...instrumentOptions,
});

export const instrumentalStage: Stage<typeof options> = {
  name: 'instrumental',
  summary: 'The causal effect of an image or profile on an outcome, through instruments',
  example:
    "--profiles data-samples/causal/profiles.csv --table data-samples/causal/participants.tsv --outcome score --candidates 'rs*'",
  options,
  outputs: {
    effect: 'The outcome rises by the mean, over locations, of this times the image',
    roles:
      'For each candidate that is in either model: its role, its direct effect, and the size of its map',
    'shape1…': 'The maps of the first 20 candidates in roles that shape the image',
    tuning: 'The criterion of each size of either model',
    ...WHOLE_OUTPUTS,
  },
  references: [
    'Li T, Fan E, Li T, Zhu H. Causal inference in biomedical imaging via functional linear structural equation models.',
    'Huang J, Jiao Y, Liu Y, Lu X (2018). A constructive approach to L0 penalized regression. J Mach Learn Res 19(10):1-37.',
  ],
  load: () => import('./analysis.js'),
};
