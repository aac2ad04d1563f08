import type * as z from 'zod';
import { type DesignOptions, designOptions } from './design.js';
import { fieldOptions, imageOptions, tableOptions } from './observations.js';
import { imagesOrProfiles, type ProfileOptions, profileOptions } from './profiles.js';

const { match, missingImages, surface, mask } = imageOptions;

/** The inputs of every stage that takes each image, or each subject's profiles, whole. */
export const wholeOptions = {
  ...tableOptions,
  images: imagesOrProfiles.images,
  match,
  missingImages,
  surface,
  mask,
  ...profileOptions,
  profiles: imagesOrProfiles.profiles,
  zeros: fieldOptions.zeros,
  formula: designOptions.formula,
};

export type WholeOptions = Omit<z.output<z.ZodObject<typeof wholeOptions>>, 'layout'> &
  Partial<Pick<ProfileOptions, 'layout'>> &
  Pick<DesignOptions, 'contrasts'> & { subject?: string };

export const WHOLE_OUTPUTS = {
  local: 'With profiles, in place of the maps: a row for each node, and a column for each map',
  'mean, mask, pairing':
    'The mean image, the locations that were analysed, and the data that each row was given',
};
