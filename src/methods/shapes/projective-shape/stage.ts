import * as z from 'zod';
import { text } from '../../../analysis/options/kinds.js';
import { landmarkOptions } from '../../../analysis/specimens/options.js';
import type { Stage } from '../../../analysis/stage.js';
import { projectiveShapeOptions } from './options.js';

const options = z.object({
  ...landmarkOptions,
  template: text
    .optional()
    .describe('One configuration, such as a blueprint, which is tested as the mean.'),
  ...projectiveShapeOptions,
});

export const projectiveShapeStage: Stage<typeof options> = {
  name: 'projective-shape',
  summary: 'The mean shape of objects in uncalibrated photographs, and its test against a design',
  example:
    '--landmarks data-samples/shapes/photographs.csv --view view --frame-landmarks 1 --frame-landmarks 2 --frame-landmarks 3 --frame-landmarks 4 --frame-landmarks 5 --template data-samples/shapes/design.csv',
  options,
  outputs: {
    axes: "Each specimen's projective coordinates, whose sign means nothing",
    means:
      "Each landmark's mean axis, eigenvalue gap and bound; with a template, its statistic, p and p_fwe",
    intervals: 'Simultaneous percentile intervals of the affine coordinates',
    tests: 'With a template: the test over all landmarks',
  },
  references: [
    'Patrangenaru V, Liu X, Sugathadasa S (2010). A nonparametric approach to 3D shape analysis from digital camera images, I. J Multivar Anal 101:11-31.',
  ],
  load: () => import('./analysis.js'),
};
