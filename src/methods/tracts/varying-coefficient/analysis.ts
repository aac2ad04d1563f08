import { IMAGE_FILE_OPTIONS } from '../../../analysis/options/observations.js';
import type { PlanContext } from '../../../analysis/plan.js';
import type { FileStudy } from '../../../analysis/source.js';
import { tractSource } from '../../../analysis/tract/source.js';
import type { StageOptions } from './images.js';
import { varyingMethod } from './method.js';

const onTracts = tractSource(varyingMethod);

async function fromFiles(given: StageOptions, context: PlanContext): Promise<FileStudy> {
  const { profiles, images, mask } = given;
  if (profiles === undefined || images !== undefined)
    return (await import('./images.js')).imagesFromFiles(given, context);
  if (mask !== undefined) context.warn('"mask" is for images, so it is not used with profiles.');
  return onTracts.fromFiles({ ...given, profiles }, context);
}

export const analysis = {
  ...onTracts,
  fileOptions: [...onTracts.fileOptions, ...IMAGE_FILE_OPTIONS],
  fromFiles,
};
