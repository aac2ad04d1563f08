import * as z from 'zod';
import { arrayMachineOptions } from '../../../analysis/options/machine.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import {
  type SparseArrays,
  type SparseScanFit,
  fitArrays,
} from '../shared/sparse-coding/in-memory.js';
import { sparseOptions } from '../shared/sparse-coding/options.js';

const tsasmSchema = z.object({ ...sparseOptions, ...arrayMachineOptions });

export type FitTsasmOptions = z.input<typeof tsasmSchema>;

/** The `tsasm` stage on arrays: a diffusion scan, or any series with a `design`. */
export async function fitTsasm(
  arrays: SparseArrays,
  given: FitTsasmOptions = {},
): Promise<SparseScanFit> {
  return fitArrays(arrays, parseOptions(tsasmSchema, given, 'key'));
}
