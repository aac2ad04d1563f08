import * as z from 'zod';
import { fitOptions } from '../shared/options.js';

export const ricianModelOptions = {
  link: z
    .enum(['adc', 't1', 't2', 'linear', 'tensor', 'background'])
    .describe(
      'How the signal depends on the acquisition. t1 is inversion recovery; background has no signal.',
    ),
  noise: z
    .enum(['rician', 'shifted-normal', 'normal'])
    .default('rician')
    .describe('The law of the measurements. normal gives nonlinear least squares.'),
  compartments: z
    .int()
    .min(1)
    .max(3)
    .default(1)
    .describe('How many diffusivities or tensors are mixed.'),
  positiveDefinite: z
    .boolean()
    .optional()
    .describe('Keep diffusivities and rates positive. By default, only for several compartments.'),
  ...fitOptions,
};

export type RicianModelOptions = z.output<z.ZodObject<typeof ricianModelOptions>>;
