import * as z from 'zod';
import { parseOptions } from '../../../analysis/options/parse.js';
import { type Columns, fitTable, type TableFit } from '../../../analysis/table/in-memory.js';
import { agreementMethod } from './method.js';
import { agreementOptions } from './options.js';

const schema = z.object(agreementOptions);

export type FitSurvivalAgreementOptions = z.input<typeof schema>;

/** The `survival-agreement` stage, on columns in place of a file. */
export async function fitSurvivalAgreement(
  columns: Columns,
  given: FitSurvivalAgreementOptions,
): Promise<TableFit> {
  return fitTable(columns, { seed: 1 }, agreementMethod(parseOptions(schema, given, 'key')));
}
