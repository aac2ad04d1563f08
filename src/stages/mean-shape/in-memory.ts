import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { meanShapeOptions } from './declaration.js';
import { meanShapeMethod } from './method.js';

export type FitMeanShapeOptions = ArrayOptions<typeof meanShapeOptions>;

/** The `mean-shape` stage on arrays. */
export function fitMeanShape(
  arrays: SpecimenArrays,
  given: FitMeanShapeOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, meanShapeOptions, meanShapeMethod);
}
