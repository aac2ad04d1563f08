import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { elasticDistanceMethod } from './method.js';
import { elasticDistanceOptions } from './options.js';

export type FitElasticDistanceOptions = ArrayOptions<typeof elasticDistanceOptions>;

/** The `elastic-distance` stage on arrays. */
export function fitElasticDistance(
  arrays: SpecimenArrays,
  given: FitElasticDistanceOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, elasticDistanceOptions, elasticDistanceMethod);
}
