import type { StageReport } from '../../report/content.js';
import type { StoredResult } from '../reports/stored-result.js';
import { describeDropped, droppedRows } from '../reports/study-checks.js';
import { type Space } from '../spaces/space.js';
import type { WholePlan } from './method.js';
import { WholeView } from './view.js';

export async function wholeReport(
  stored: StoredResult,
  planned: Pick<WholePlan, 'report'>,
  space?: Space,
): Promise<StageReport> {
  const { parts, methods } = await planned.report(new WholeView(stored, space));
  const { findings, rows } = stored.summary;
  return {
    methods,
    findings: [...findings, ...describeDropped(rows.dropped)],
    parts: [...parts, { title: 'Checks', blocks: [droppedRows(rows.dropped)] }],
  };
}
