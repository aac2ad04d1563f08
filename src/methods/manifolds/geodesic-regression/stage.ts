import * as z from 'zod';
import { landmarkOptions } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { geodesicRegressionOptions } from './options.js';

const options = z.object({
  ...landmarkOptions,
  landmarks: landmarkOptions.landmarks.optional().describe(landmarkOptions.landmarks.description!),
  ...geodesicRegressionOptions,
});

export const geodesicRegressionStage: Stage<typeof options> = {
  name: 'geodesic-regression',
  summary: 'Regression of shapes or directions that can resist grossly wrong ones',
  example:
    "--landmarks data-samples/shapes/outlines.csv --table data-samples/shapes/subjects.tsv --formula '~ group + age' --loss tukey",
  options,
  outputs: {
    tests: "Each contrast's F ratio of summed squares, and its resampled p",
    coefficients:
      "The fit at the covariates' means, and each number's change there for a unit of each covariate",
    predictions: 'The fit along each covariate',
    specimens: "Each row's distance from its fit, and its weight",
  },
  references: ['Shin HY, Oh HS (2022). Robust geodesic regression. Int J Comput Vis 130:478-503.'],
  load: () => import('./analysis.js'),
};
