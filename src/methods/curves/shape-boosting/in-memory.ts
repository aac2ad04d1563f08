import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { shapeBoostingMethod } from './method.js';
import { shapeBoostingOptions } from './options.js';

export type FitShapeBoostingOptions = ArrayOptions<typeof shapeBoostingOptions>;

/** The `shape-boosting` stage on arrays. */
export function fitShapeBoosting(
  arrays: SpecimenArrays,
  given: FitShapeBoostingOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, shapeBoostingOptions, shapeBoostingMethod);
}
