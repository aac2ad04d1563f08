import * as z from 'zod';
import { landmarkOptions } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { shapeTestOptions } from './options.js';

const options = z.object({ ...landmarkOptions, ...shapeTestOptions });

export const shapeTestStage: Stage<typeof options> = {
  name: 'shape-test',
  summary: 'Whether groups share a mean shape, by permutation or bootstrap',
  example:
    '--landmarks data-samples/shapes/landmarks.csv --table data-samples/shapes/subjects.tsv --group group',
  options,
  outputs: {
    tests:
      "Each test's statistic and resampled p. p_table, from the F or chi-squared law, is for comparison only",
    means: "Each group's mean, at the mean size",
    specimens: 'Scores on the first two principal modes',
  },
  references: [
    'Goodall C (1991). Procrustes methods in the statistical analysis of shape. J R Stat Soc B 53:285-339.',
    'Amaral GJA, Dryden IL, Wood ATA (2007). Pivotal bootstrap methods for k-sample problems in directional statistics and shape analysis. J Am Stat Assoc 102:695-707.',
    'Czogiel I (2010). Statistical inference for molecular shapes. PhD thesis, University of Nottingham.',
  ],
  load: () => import('./analysis.js'),
};
