import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { elasticDistanceOptions } from './declaration.js';
import { elasticDistanceMethod } from './method.js';

export type FitElasticDistanceOptions = ArrayOptions<typeof elasticDistanceOptions>;

/** The `elastic-distance` stage on arrays. */
export function fitElasticDistance(
  arrays: SpecimenArrays,
  given: FitElasticDistanceOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, elasticDistanceOptions, elasticDistanceMethod);
}
