import { type ArrayOptions, fitSpecimens, type SpecimenArrays } from '../specimens/in-memory.js';
import type { TableFit } from '../table/in-memory.js';
import { projectiveShapeOptions } from './declaration.js';
import { projectiveShapeMethod } from './method.js';

export type FitProjectiveShapeOptions = ArrayOptions<typeof projectiveShapeOptions>;

/** The `projective-shape` stage on arrays. */
export function fitProjectiveShape(
  arrays: SpecimenArrays,
  given: FitProjectiveShapeOptions,
): Promise<TableFit> {
  return fitSpecimens(arrays, given, projectiveShapeOptions, projectiveShapeMethod);
}
