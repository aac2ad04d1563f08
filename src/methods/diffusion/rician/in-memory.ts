import * as z from 'zod';
import { arrayMachineOptions } from '../../../analysis/options/machine.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { chooseRicianModel } from '../shared/analysis.js';
import { type ScanArrays, type ScanFit, fitArrays } from '../shared/in-memory.js';
import { ricianModelOptions } from '../shared/options.js';

const ricianSchema = z.object({ ...ricianModelOptions, ...arrayMachineOptions });
export type FitRicianOptions = z.input<typeof ricianSchema>;

/** Fits a signal model to magnitude data at every voxel, by maximum likelihood. */
export async function fitRician(arrays: ScanArrays, given: FitRicianOptions): Promise<ScanFit> {
  const options = parseOptions(ricianSchema, given, 'key');
  return fitArrays(arrays, chooseRicianModel(options), options);
}
