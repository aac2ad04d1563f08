import { InputError } from '../../common/errors.js';
import { kebabCase, quote } from '../../common/wording.js';
import { designForms, TABLE_FILE_OPTIONS } from '../inputs/columns.js';
import { settleInference } from '../options/inference.js';
import { IMAGE_FILE_OPTIONS } from '../options/observations.js';
import { PROFILE_FILE_OPTIONS, type ProfileOptions } from '../options/profiles.js';
import type { PlanContext } from '../plan.js';
import type { Analysis, FileStudy } from '../source.js';
import {
  type FieldArrayOptions,
  type FieldArrays,
  fieldFromArrays,
  type FieldResult,
  type ImageSets,
} from './arrays.js';
import { type FieldFileOptions, fieldFromFiles } from './files.js';
import type { MethodFor } from './method.js';

export const FIELD_FILE_OPTIONS = [
  ...TABLE_FILE_OPTIONS,
  ...IMAGE_FILE_OPTIONS,
  ...PROFILE_FILE_OPTIONS,
  'acrossTracts',
  'measures',
  'logTensors',
  'oneMinusP',
] as const;

export type ImagesOrProfiles = FieldFileOptions &
  Omit<ProfileOptions, 'profiles'> &
  Partial<ProfileOptions> & { acrossTracts: boolean };

export type FieldAnalysis<Options, Arrays = FieldArrays> = Analysis<
  Options & ImagesOrProfiles,
  Arrays,
  FieldResult,
  (typeof FIELD_FILE_OPTIONS)[number],
  typeof designForms
>;

export async function imagesOrProfilesFromFiles<Options extends ImagesOrProfiles>(
  given: Options,
  methodFor: MethodFor<Options>,
  context: PlanContext,
): Promise<FileStudy> {
  const { profiles } = given;
  if (profiles === undefined) return fieldFromFiles(given, methodFor, context);
  const rival = (['images', 'measures', 'imageCovariates'] as const).find(
    (option) => given[option] !== undefined,
  );
  if (rival)
    throw new InputError(
      `${quote(kebabCase(rival))} and "profiles" cannot be analysed together. Give each its own stage.`,
      rival,
    );
  // A pipeline's defaults may well give these to every stage.
  for (const option of ['mask', 'surface'] as const)
    if (given[option] !== undefined)
      context.warn(`${quote(option)} is for images, so it is not used with profiles.`);
  const [{ tractsFromFiles }, { onTracts }] = await Promise.all([
    import('../tract/files.js'),
    import('./on-tracts.js'),
  ]);
  const options = settleInference({ ...given, profiles }, 'tract', context.warn);
  return tractsFromFiles(options, onTracts<typeof options>(methodFor, options), context);
}

/**
 * Images or profiles, location by location.
 * @param setsOf For a function on arrays that takes more than one set of images.
 */
export function fieldSource<Options, Arrays = FieldArrays>(
  methodFor: MethodFor<Options>,
  setsOf = (arrays: Arrays): ImageSets => ({ arrays: arrays as FieldArrays, further: {} }),
): FieldAnalysis<Options, Arrays> {
  return {
    fileOptions: FIELD_FILE_OPTIONS,
    arrayForms: designForms,
    fromFiles: (options, context) => imagesOrProfilesFromFiles(options, methodFor, context),
    fromArrays(arrays, given, context) {
      const options = given as unknown as Options & FieldArrayOptions;
      return fieldFromArrays(setsOf(arrays), options, methodFor, context);
    },
  };
}
