import * as z from 'zod';
import { machineOptions } from '../../../analysis/options/machine.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { type Columns, fitTable, type TableFit } from '../../../analysis/table/in-memory.js';
import { densityPcaMethod } from './method.js';
import { densityPcaOptions } from './options.js';

const schema = z.object({ ...densityPcaOptions, seed: machineOptions.seed });

export type FitDensityPcaOptions = z.input<typeof schema>;

/** The `density-pca` stage, on columns in place of a file. */
export async function fitDensityPca(
  columns: Columns,
  given: FitDensityPcaOptions,
): Promise<TableFit> {
  const options = parseOptions(schema, given, 'key');
  return fitTable(columns, options, densityPcaMethod(options));
}
