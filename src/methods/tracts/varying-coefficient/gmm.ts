// The options of `estimator: gmm`. The command loads this file at its start, so keep it light.
import * as z from 'zod';
import { imageOptions } from '../../../analysis/options/observations.js';
import type { Warn } from '../../../common/errors.js';
import type { GmmSettings } from './model/gmm/gmm.js';

export const gmmOptions = {
  momentWeight: z
    .enum(['model', 'pointwise', 'spectral'])
    .optional()
    .describe(
      "With gmm, the weight of the moment conditions. model, the default, follows from the fitted variances. spectral is the paper's, and pointwise is two-step GMM; their bands miss their level in small samples.",
    ),
};

/** In place of profiles. */
export const gmmImageOptions = {
  images: imageOptions.images
    .optional()
    .describe(`In place of "profiles", with gmm. ${imageOptions.images.description}`),
  mask: imageOptions.mask,
  missingImages: imageOptions.missingImages,
};

export type GmmImageOptions = z.output<z.ZodObject<typeof gmmImageOptions>>;
type GmmOptions = z.output<z.ZodObject<typeof gmmOptions>> & {
  bandwidth?: number;
};

export function gmmSettings(
  { momentWeight = 'model', bandwidth }: GmmOptions,
  warn: Warn,
): GmmSettings {
  if (momentWeight !== 'model')
    warn(
      `The standard errors and bands of the ${momentWeight} weight take it as known, and miss their level in small samples. Its p-values are sound. For intervals, use "moment-weight: model".`,
    );
  return { momentWeight, bandwidth };
}
