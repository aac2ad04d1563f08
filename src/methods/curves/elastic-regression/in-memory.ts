import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { elasticRegressionMethod } from './method.js';
import { elasticRegressionOptions } from './options.js';

export type FitElasticRegressionOptions = ArrayOptions<typeof elasticRegressionOptions>;

/** The `elastic-regression` stage on arrays. */
export function fitElasticRegression(
  arrays: SpecimenArrays,
  given: FitElasticRegressionOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, elasticRegressionOptions, elasticRegressionMethod);
}
