import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { landmarkOptions } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { meanShapeOptions } from './options.js';

const options = z.object({
  ...landmarkOptions,
  template: text.optional().describe('One shape, which is tested as the mean.'),
  ...meanShapeOptions,
});

export const meanShapeStage: Stage<typeof options> = {
  name: 'mean-shape',
  summary: 'The Procrustes mean of landmarks, its confidence region, and the principal modes',
  example:
    '--landmarks data-samples/shapes/landmarks.csv --table data-samples/shapes/subjects.tsv --by group',
  options,
  outputs: {
    means: "Each group's mean, at the mean size",
    regions: "The region's bound and reach; with a template, its statistic and p",
    cloud: 'Up to 100 bootstrap means inside each region',
    'modes, variances': 'The mean of all, 2 SDs either way along each mode; and their variances',
    'specimens, aligned':
      "Each specimen's size, distance from its mean and scores; and its Procrustes fit",
  },
  references: [
    'Amaral GJA, Dryden IL, Wood ATA (2007). Pivotal bootstrap methods for k-sample problems in directional statistics and shape analysis. J Am Stat Assoc 102:695-707.',
    'Amaral GJA (2004). Bootstrap and empirical likelihood methods in statistical shape analysis. PhD thesis, University of Nottingham.',
  ],
  load: () => import('./analysis.js'),
};
