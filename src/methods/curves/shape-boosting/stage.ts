import * as z from 'zod';
import { curveFiles } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { shapeBoostingOptions } from './options.js';

const options = z.object({ ...curveFiles, ...shapeBoostingOptions });

export const shapeBoostingStage: Stage<typeof options> = {
  name: 'shape-boosting',
  summary: 'Additive models of planar shapes, with chosen terms and their main directions',
  example:
    "--curves data-samples/shapes/outlines.csv --table data-samples/shapes/subjects.tsv --formula '~ group + age' --smooth-terms age",
  options,
  outputs: {
    variances:
      "The variance of each effect's main directions, and its share of the whole predictor's",
    directions: 'The mean, and the mean moved either way along each direction',
    effects: "Each specimen's scalar effect along each direction",
    'fitted, specimens': "Each specimen's fit, and its distance from it",
    path: 'The term chosen at each step, and the mean squared distance, fitted and held out',
  },
  references: [
    'Stöcker A, Steyer L, Greven S (2023). Functional additive models on manifolds of planar shapes and forms. J Comput Graph Stat 32:1600-1612.',
  ],
  load: () => import('./analysis.js'),
};
