import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { geodesicRegressionOptions } from './declaration.js';
import { geodesicRegressionMethod } from './method.js';

export type FitGeodesicRegressionOptions = ArrayOptions<typeof geodesicRegressionOptions>;

/** The `geodesic-regression` stage on arrays. */
export function fitGeodesicRegression(
  arrays: SpecimenArrays,
  given: FitGeodesicRegressionOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, geodesicRegressionOptions, geodesicRegressionMethod);
}
