import { InputError } from '../common/errors.js';
import { quote } from '../common/wording.js';

const SUMMARY_ROW = /^(grand )?(totals?|sum|mean|average|median)$/i;

/** In a table with a row for each subject, a spreadsheet's totals would pass for one more. */
export function refuseSummaryRow(label: string, source: string, line: number): void {
  if (SUMMARY_ROW.test(label))
    throw new InputError(
      `${source}, line ${line}: ${quote(label)} looks like a summary of the other rows. Remove the row, or rename it.`,
    );
}
