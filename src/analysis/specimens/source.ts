import { TABLE_FILE_OPTIONS } from '../inputs/columns.js';
import type { Method } from '../method.js';
import type { Analysis } from '../source.js';
import type { TableResult } from '../table/arrays.js';
import type { TablePlan } from '../table/method.js';
import { type SpecimenArrays, specimensFromArrays } from './arrays.js';
import { type SpecimenFileOptions, specimensFromFiles } from './files.js';
import type { Specimens } from './method.js';

export type SpecimenAnalysis<Options, Points extends string> = Analysis<
  Options & SpecimenFileOptions & Partial<Record<Points, string>>,
  SpecimenArrays,
  TableResult,
  (typeof TABLE_FILE_OPTIONS)[number] | Points | 'template'
>;

/**
 * Each row's landmarks, curve or cloud of points.
 * @param points The option that names their file.
 */
export function specimenSource<Options, Points extends string>(
  points: Points,
  methodFor: (options: Options) => Method<Specimens, TablePlan>,
): SpecimenAnalysis<Options, Points> {
  return {
    fileOptions: [...TABLE_FILE_OPTIONS, points, 'template'],
    fromFiles: (options, context) =>
      specimensFromFiles(options, [points, options[points]], methodFor(options), context),
    fromArrays(arrays, given, context) {
      const options = given as Options & SpecimenFileOptions;
      return specimensFromArrays(arrays, options, methodFor(options), context);
    },
  };
}
