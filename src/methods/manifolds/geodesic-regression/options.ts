import * as z from 'zod';
import {
  spaceOptions,
  modelOptions,
  resamples,
  shuffle,
  subject,
} from '../../../analysis/specimens/options.js';

export const geodesicRegressionOptions = {
  ...spaceOptions,
  ...modelOptions,
  subject,
  shuffle,
  loss: z
    .enum(['l2', 'l1', 'huber', 'tukey'])
    .default('l2')
    .describe('Least squares, or a loss that resists wrong values. tukey ignores the worst.'),
  efficiency: z
    .number()
    .min(0.7)
    .max(0.999)
    .default(0.95)
    .describe('Of huber and tukey, beside least squares, under normal noise.'),
  resamples,
};
