import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { meanShapeMethod } from './method.js';
import { meanShapeOptions } from './options.js';

export type FitMeanShapeOptions = ArrayOptions<typeof meanShapeOptions>;

/** The `mean-shape` stage on arrays. */
export function fitMeanShape(
  arrays: SpecimenArrays,
  given: FitMeanShapeOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, meanShapeOptions, meanShapeMethod);
}
