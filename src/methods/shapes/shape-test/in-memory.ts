import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { shapeTestMethod } from './method.js';
import { shapeTestOptions } from './options.js';

export type FitShapeTestOptions = ArrayOptions<typeof shapeTestOptions>;

/** The `shape-test` stage on arrays. */
export function fitShapeTest(
  arrays: SpecimenArrays,
  given: FitShapeTestOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, shapeTestOptions, shapeTestMethod);
}
