import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { shapeClustersMethod } from './method.js';
import { shapeClustersOptions } from './options.js';

export type FitShapeClustersOptions = ArrayOptions<typeof shapeClustersOptions>;

/** The `shape-clusters` stage on arrays. */
export function fitShapeClusters(
  arrays: SpecimenArrays,
  given: FitShapeClustersOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, shapeClustersOptions, shapeClustersMethod);
}
