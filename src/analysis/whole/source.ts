import { type ArrayDesignOptions, TABLE_FILE_OPTIONS } from '../inputs/columns.js';
import type { DesignedStudy, Method } from '../method.js';
import { IMAGE_FILE_OPTIONS } from '../options/observations.js';
import { PROFILE_FILE_OPTIONS } from '../options/profiles.js';
import type { WholeOptions } from '../options/whole.js';
import type { Analysis } from '../source.js';
import { type WholeArrays, wholeFromArrays, type WholeResult } from './arrays.js';
import { wholeFromFiles } from './files.js';
import type { WholePlan } from './method.js';

export const WHOLE_FILE_OPTIONS = [
  ...TABLE_FILE_OPTIONS,
  ...IMAGE_FILE_OPTIONS,
  ...PROFILE_FILE_OPTIONS,
] as const;

export type WholeAnalysis<Options, Arrays = WholeArrays, Further extends string = never> = Analysis<
  Options & WholeOptions,
  Arrays,
  WholeResult,
  (typeof WHOLE_FILE_OPTIONS)[number] | Further
>;

/** Each image whole, or each scan's profiles end to end. */
export function wholeSource<Options>(
  methodFor: (options: Options) => Method<DesignedStudy, WholePlan>,
): WholeAnalysis<Options> {
  return {
    fileOptions: WHOLE_FILE_OPTIONS,
    fromFiles: (options, context) => wholeFromFiles(options, methodFor(options), context),
    fromArrays(arrays, given, context) {
      const options = given as Options & ArrayDesignOptions;
      return wholeFromArrays(arrays, options, methodFor(options), context);
    },
  };
}
