import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { fieldAlignmentOptions } from './declaration.js';
import { fieldAlignmentMethod } from './method.js';

export type FitFieldAlignmentOptions = ArrayOptions<typeof fieldAlignmentOptions>;

/** The `field-alignment` stage on arrays. */
export function fitFieldAlignment(
  arrays: SpecimenArrays,
  given: FitFieldAlignmentOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, fieldAlignmentOptions, fieldAlignmentMethod);
}
