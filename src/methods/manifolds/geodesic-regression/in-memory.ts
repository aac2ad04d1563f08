import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { geodesicRegressionMethod } from './method.js';
import { geodesicRegressionOptions } from './options.js';

export type FitGeodesicRegressionOptions = ArrayOptions<typeof geodesicRegressionOptions>;

/** The `geodesic-regression` stage on arrays. */
export function fitGeodesicRegression(
  arrays: SpecimenArrays,
  given: FitGeodesicRegressionOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, geodesicRegressionOptions, geodesicRegressionMethod);
}
