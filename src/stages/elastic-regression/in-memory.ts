import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { elasticRegressionOptions } from './declaration.js';
import { elasticRegressionMethod } from './method.js';

export type FitElasticRegressionOptions = ArrayOptions<typeof elasticRegressionOptions>;

/** The `elastic-regression` stage on arrays. */
export function fitElasticRegression(
  arrays: SpecimenArrays,
  given: FitElasticRegressionOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, elasticRegressionOptions, elasticRegressionMethod);
}
