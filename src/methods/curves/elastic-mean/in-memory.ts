import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { elasticMeanMethod } from './method.js';
import { elasticMeanOptions } from './options.js';

export type FitElasticMeanOptions = ArrayOptions<typeof elasticMeanOptions>;

/** The `elastic-mean` stage on arrays. */
export function fitElasticMean(
  arrays: SpecimenArrays,
  given: FitElasticMeanOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, elasticMeanOptions, elasticMeanMethod);
}
