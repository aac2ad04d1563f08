import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { shapeClustersOptions } from './declaration.js';
import { shapeClustersMethod } from './method.js';

export type FitShapeClustersOptions = ArrayOptions<typeof shapeClustersOptions>;

/** The `shape-clusters` stage on arrays. */
export function fitShapeClusters(
  arrays: SpecimenArrays,
  given: FitShapeClustersOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, shapeClustersOptions, shapeClustersMethod);
}
