import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { fieldAlignmentMethod } from './method.js';
import { fieldAlignmentOptions } from './options.js';

export type FitFieldAlignmentOptions = ArrayOptions<typeof fieldAlignmentOptions>;

/** The `field-alignment` stage on arrays. */
export function fitFieldAlignment(
  arrays: SpecimenArrays,
  given: FitFieldAlignmentOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, fieldAlignmentOptions, fieldAlignmentMethod);
}
