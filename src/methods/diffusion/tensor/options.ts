import * as z from 'zod';
import { someOf } from '../../../analysis/options/kinds.js';
import { fitOptions, TENSOR_EXTRAS } from '../shared/options.js';

export const tensorModelOptions = {
  method: z
    .enum(['iwls', 'ols', 'wls', 'nlls', 'shifted-normal', 'rician'])
    .default('iwls')
    .describe(
      "iwls is MRtrix3's fit and wls is DIPY's. rician is maximum likelihood, free of the noise floor's bias.",
    ),
  positiveDefinite: z
    .boolean()
    .default(false)
    .describe('Find the best fit among positive-definite tensors.'),
  maps: someOf([...TENSOR_EXTRAS, 'all'])
    .optional()
    .describe('More maps to write.'),
  standardErrors: z
    .boolean()
    .default(false)
    .describe('Also write the standard errors of the tensor, FA, MD, AD, RD, S0 and sigma.'),
  ...fitOptions,
};

export type TensorModelOptions = z.output<z.ZodObject<typeof tensorModelOptions>>;
