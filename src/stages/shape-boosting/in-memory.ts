import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { shapeBoostingOptions } from './declaration.js';
import { shapeBoostingMethod } from './method.js';

export type FitShapeBoostingOptions = ArrayOptions<typeof shapeBoostingOptions>;

/** The `shape-boosting` stage on arrays. */
export function fitShapeBoosting(
  arrays: SpecimenArrays,
  given: FitShapeBoostingOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, shapeBoostingOptions, shapeBoostingMethod);
}
