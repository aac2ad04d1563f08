import * as z from 'zod';
import {
  arrayOptions,
  type FieldArrays,
  type FieldFit,
  fitField,
  type Images,
} from '../../../analysis/field/in-memory.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  type ArrayOptions,
  fitSpecimens,
  type SpecimenArrays,
} from '../../../analysis/specimens/in-memory.js';
import { modelOptions } from '../../../analysis/specimens/options.js';
import type { TableFit } from '../../../analysis/table/in-memory.js';
import { intrinsicOptions } from '../shared/options.js';
import { singleMethod } from '../shared/single.js';
import { intrinsicFieldMethod } from './on-fields.js';

const singleOptions = { ...modelOptions, ...intrinsicOptions };
const fieldSchema = z
  .object({ ...arrayOptions, ...intrinsicOptions })
  .omit({ design: true, response: true });

export type FitIntrinsicRegressionOptions = ArrayOptions<typeof singleOptions>;
export type FitIntrinsicMapsOptions = z.input<typeof fieldSchema>;

/** The `intrinsic-regression` stage, of one shape or response a row. */
export function fitIntrinsicRegression(
  arrays: SpecimenArrays,
  given: FitIntrinsicRegressionOptions = {},
): Promise<TableFit> {
  return fitSpecimens(arrays, given, singleOptions, singleMethod);
}

/** The same at every location. `parts` has the images of each number of a value, by name. */
export async function fitIntrinsicMaps(
  { parts, ...arrays }: Omit<FieldArrays, 'images'> & { parts: Record<string, Images> },
  given: FitIntrinsicMapsOptions = {},
): Promise<FieldFit> {
  const options = { ...parseOptions(fieldSchema, given, 'key'), zeros: 'data' as const };
  return fitField(
    { ...arrays, images: Object.values(parts)[0] },
    parts,
    Object.keys(parts),
    options,
    intrinsicFieldMethod,
  );
}
