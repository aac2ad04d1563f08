import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { elasticMeanOptions } from './declaration.js';
import { elasticMeanMethod } from './method.js';

export type FitElasticMeanOptions = ArrayOptions<typeof elasticMeanOptions>;

/** The `elastic-mean` stage on arrays. */
export function fitElasticMean(
  arrays: SpecimenArrays,
  given: FitElasticMeanOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, elasticMeanOptions, elasticMeanMethod);
}
