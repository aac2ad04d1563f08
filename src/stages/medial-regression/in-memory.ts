import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { medialRegressionOptions } from './declaration.js';
import { medialRegressionMethod } from './method.js';

export type FitMedialRegressionOptions = ArrayOptions<typeof medialRegressionOptions>;

/** The `medial-regression` stage on arrays. */
export function fitMedialRegression(
  arrays: SpecimenArrays,
  given: FitMedialRegressionOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, medialRegressionOptions, medialRegressionMethod);
}
