import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { specimenTable } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { fieldAlignmentOptions } from './options.js';

const options = z.object({
  points: text.describe('Unlabelled points in 2-D or 3-D: a long table, or meshes.'),
  ...specimenTable,
  ...fieldAlignmentOptions,
});

export const fieldAlignmentStage: Stage<typeof options> = {
  name: 'field-alignment',
  summary: 'Rigid alignment of marked points that do not correspond, such as molecules',
  example: '--points data-samples/shapes/molecules.csv --marks charge --group class',
  options,
  outputs: {
    'aligned, poses':
      'With together: the points in one frame, and the rotation and shift that put them there',
    points: "Each point's chance of taking part, and its impact on the variogram",
    'distances, specimens': "The Carbo discrepancy of each pair, and each specimen's cluster",
    chains:
      "Each kept chain's discrepancy, acceptance, and 95% intervals of the precision and the counts",
    variogram: 'The pooled semivariogram of the first mark',
    't1, t2…': 'With group: a t map for each mark, second group less first. It has no p',
  },
  references: [
    'Czogiel I, Dryden IL, Brignell CJ (2011). Bayesian matching of unlabeled marked point sets using random fields, with an application to molecular alignment. Ann Appl Stat 5:2603-2629.',
  ],
  load: () => import('./analysis.js'),
};
