import type { Stage } from '../../../analysis/stage.js';
import { options } from './options.js';

export const densityPcaStage: Stage<typeof options> = {
  name: 'density-pca',
  summary: 'How distributions differ between units that each give few values',
  example: '--table data-samples/clinical/draws.csv --value fa --interval 0 --interval 1',
  options,
  outputs: {
    eigenfunctions: "The mean's centred log density, and each component, by bin",
    variances: "Each component's variance and share",
    scores: "Each unit's number of values, and its scores",
    densities: "Each unit's density, shrunken towards the mean",
  },
  references: [
    'Steyer L, Greven S (2023). Principal component analysis in Bayes spaces for sparsely sampled density functions. arXiv:2309.11352.',
  ],
  load: () => import('./analysis.js'),
};
