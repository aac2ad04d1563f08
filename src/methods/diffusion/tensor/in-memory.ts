import * as z from 'zod';
import { arrayMachineOptions } from '../../../analysis/options/machine.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { chooseTensorModel } from '../shared/analysis.js';
import { type ScanArrays, type ScanFit, fitArrays } from '../shared/in-memory.js';
import { tensorModelOptions } from '../shared/options.js';

const tensorSchema = z.object({ ...tensorModelOptions, ...arrayMachineOptions });

export type FitTensorOptions = z.input<typeof tensorSchema>;

/** Fits a diffusion tensor at every voxel. Tensors are in the order xx, xy, yy, xz, yz, zz. */
export async function fitTensor(
  arrays: ScanArrays,
  given: FitTensorOptions = {},
): Promise<ScanFit> {
  const options = parseOptions(tensorSchema, given, 'key');
  return fitArrays(arrays, chooseTensorModel(options), options);
}
