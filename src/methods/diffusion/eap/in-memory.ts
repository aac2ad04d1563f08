import * as z from 'zod';
import { arrayMachineOptions } from '../../../analysis/options/machine.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  type SparseArrays,
  type SparseScanFit,
  fitArrays,
} from '../shared/sparse-coding/in-memory.js';
import { propagatorOptions } from '../shared/sparse-coding/options.js';

const eapSchema = z.object({ ...propagatorOptions, ...arrayMachineOptions });
export type FitEapOptions = z.input<typeof eapSchema>;

/** The `eap` stage on arrays. */
export async function fitEap(
  arrays: Omit<SparseArrays, 'design'>,
  given: FitEapOptions = {},
): Promise<SparseScanFit> {
  return fitArrays({ ...arrays, design: undefined }, parseOptions(eapSchema, given, 'key'));
}
