import { type ArrayDesignOptions, TABLE_FILE_OPTIONS } from '../inputs/columns.js';
import type { Method } from '../method.js';
import { PROFILE_FILE_OPTIONS } from '../options/profiles.js';
import type { Analysis } from '../source.js';
import { type ProfileArrays, type TractResult, tractsFromArrays } from './arrays.js';
import { type TractFileOptions, tractsFromFiles } from './files.js';
import type { Tables, TractPlan } from './method.js';
import type { TractStudy } from './study.js';

const FILE_OPTIONS = [...TABLE_FILE_OPTIONS, ...PROFILE_FILE_OPTIONS] as const;

export type TractAnalysis<Options, Own extends Tables> = Analysis<
  Options & TractFileOptions,
  ProfileArrays,
  TractResult<Own>,
  (typeof FILE_OPTIONS)[number]
>;

/** Profiles, as curves along each tract. */
export function tractSource<Options, Own extends Tables>(
  methodFor: (options: Options) => Method<TractStudy, TractPlan<Own>>,
): TractAnalysis<Options, Own> {
  return {
    fileOptions: FILE_OPTIONS,
    fromFiles: (options, context) => tractsFromFiles(options, methodFor(options), context),
    fromArrays(arrays, given, context) {
      const options = given as Options & ArrayDesignOptions;
      return tractsFromArrays(arrays, options, methodFor(options), context);
    },
  };
}
