import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { medialRegressionMethod } from './method.js';
import { medialRegressionOptions } from './options.js';

export type FitMedialRegressionOptions = ArrayOptions<typeof medialRegressionOptions>;

/** The `medial-regression` stage on arrays. */
export function fitMedialRegression(
  arrays: SpecimenArrays,
  given: FitMedialRegressionOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, medialRegressionOptions, medialRegressionMethod);
}
