import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { projectiveShapeMethod } from './method.js';
import { projectiveShapeOptions } from './options.js';

export type FitProjectiveShapeOptions = ArrayOptions<typeof projectiveShapeOptions>;

/** The `projective-shape` stage on arrays. */
export function fitProjectiveShape(
  arrays: SpecimenArrays,
  given: FitProjectiveShapeOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, projectiveShapeOptions, projectiveShapeMethod);
}
