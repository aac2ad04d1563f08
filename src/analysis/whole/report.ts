import type { StageReport } from '../../report/content.js';
import type { StoredResult } from '../reports/stored-result.js';
import { describeDropped, droppedRows } from '../reports/study-checks.js';
import type { WholePlan } from './method.js';
import { WholeView } from './view.js';

export async function wholeReport(
  stored: StoredResult,
  planned: Pick<WholePlan, 'report'>,
  surface?: string,
): Promise<StageReport> {
  const { parts, methods } = await planned.report(new WholeView(stored, surface));
  const { findings, rows } = stored.summary;
  return {
    methods,
    findings: [...findings, ...describeDropped(rows.dropped)],
    parts: [...parts, { title: 'Checks', blocks: [droppedRows(rows.dropped)] }],
  };
}
