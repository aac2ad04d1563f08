import * as z from 'zod';
import { machineOptions } from '../../../analysis/options/machine.js';
import { parseOptions } from '../../../analysis/options/parse.js';
import { type Columns, fitTable, type TableFit } from '../../../analysis/table/in-memory.js';
import { missingMethod } from './method.js';
import { missingOptions } from './options.js';

const schema = z.object({ ...missingOptions, seed: machineOptions.seed });

export type FitMissingCovariatesOptions = z.input<typeof schema>;

/** The `missing-covariates` stage, on columns in place of a file. */
export async function fitMissingCovariates(
  columns: Columns,
  given: FitMissingCovariatesOptions,
): Promise<TableFit> {
  const options = parseOptions(schema, given, 'key');
  return fitTable(columns, options, missingMethod(options));
}
