import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { shapeTestOptions } from './declaration.js';
import { shapeTestMethod } from './method.js';

export type FitShapeTestOptions = ArrayOptions<typeof shapeTestOptions>;

/** The `shape-test` stage on arrays. */
export function fitShapeTest(
  arrays: SpecimenArrays,
  given: FitShapeTestOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, shapeTestOptions, shapeTestMethod);
}
