import * as z from 'zod';
import { inferenceOptions } from '../../../analysis/options/inference.js';
import { text } from '../../../analysis/options/kinds.js';
import { byGroup, resamples } from '../../../analysis/specimens/options.js';

export const projectiveShapeOptions = {
  frameLandmarks: z
    .array(z.union([text, z.number()]))
    .min(4)
    .max(5)
    .describe(
      'The labels of the frame, in order: five landmarks with no four in a plane, or in 2-D four with no three in a line.',
    ),
  view: text
    .optional()
    .describe(
      "The column that tells each specimen's two photographs apart. Without it the points are taken as they are.",
    ),
  by: byGroup,
  resamples,
  alpha: inferenceOptions.alpha.describe(
    'One less the level of the regions, over all landmarks together.',
  ),
};
