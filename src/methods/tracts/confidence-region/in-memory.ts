import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  fitTracts,
  type ProfileArrays,
  tractArrayOptions,
  type TractFit,
} from '../../../analysis/tract/in-memory.js';
import { regionMethod } from './method.js';
import { regionModelOptions } from './options.js';
import type { RegionTables } from './tables.js';

const schema = z.object({
  ...tractArrayOptions,
  ...regionModelOptions,
  nullValue: z.union([z.number(), z.array(z.number())]).default(0),
});

export type FitConfidenceRegionOptions = Omit<z.input<typeof schema>, 'nullValue'> & {
  /** A number, or a curve with a value for each node. */
  nullValue?: number | readonly number[] | Float32Array | Float64Array;
};

/** Confidence regions and bands for contrasts of tract profiles. `subject` names one of the covariates. */
export async function fitConfidenceRegion(
  arrays: ProfileArrays,
  given: FitConfidenceRegionOptions = {},
): Promise<TractFit<RegionTables>> {
  const nullValue = ArrayBuffer.isView(given.nullValue) ? [...given.nullValue] : given.nullValue;
  const options = parseOptions(schema, { ...given, nullValue }, 'key');
  return fitTracts(arrays, options, regionMethod(options));
}
