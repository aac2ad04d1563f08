// The stage of any model of a table alone.
import { stopIfShared } from '../../common/ledger.js';
import { requireMemory } from '../../common/memory.js';
import { counted } from '../../common/wording.js';
import { writeImage } from '../../io/nifti/write.js';
import { listing } from '../../report/content.js';
import { readCovariates, Sample } from '../inputs/sample.js';
import type { TableOptions } from '../options/observations.js';
import { NODE_ITSELF, type Plan, type PlanContext } from '../stage.js';
import { writeRecords } from '../whole/write.js';
import type { TableMethod, TablePlan } from './method.js';

export async function planTable(
  options: TableOptions & { table: string },
  method: TableMethod,
  context: PlanContext,
): Promise<Plan> {
  const sample = new Sample((await readCovariates(options, context))!, context.warn);
  sample.filter(options.where);
  return planOfSample(options, sample, method(sample, context.warn), context);
}

export function planOfSample(
  options: object,
  sample: Sample,
  planned: TablePlan,
  context: PlanContext,
): Plan {
  const cost = { ...planned.work, bytes: NODE_ITSELF + planned.work.bytes };
  requireMemory(
    cost.bytes,
    context.memoryLimit,
    'This analysis',
    'Use fewer rows, or raise "memory".',
  );
  return {
    options,
    cost,
    tasks: planned.pieces ? { kind: 'resamples', count: planned.pieces } : undefined,
    description: [counted(sample.kept.size, 'row'), ...planned.description],
    outputs: Object.fromEntries([
      ...planned.tables.map((key) => [key, `${key}.csv`]),
      ...(planned.images ?? []).map((key) => [key, `stat-${key}_statmap.nii.gz`]),
    ] as [string, string][]),
    preview: () => [
      listing('Rows', {
        columns: ['id', 'line'],
        rows: Array.from(sample.kept, (row) => [sample.ids[row], sample.whole.rows[row].line]),
      }),
    ],
    async run(run) {
      const {
        tables,
        images = {},
        results,
        findings,
      } = await run.timed('model', async () => planned.run(run));
      stopIfShared(run.ledger);
      await run.timed('write', () => writeRecords(tables, run.output));
      for (const [key, image] of Object.entries(images)) await writeImage(run.output(key), image);
      return { rows: { used: sample.kept.size, dropped: sample.dropped }, results, findings };
    },
    report: async (stored) => (await import('../whole/report.js')).wholeReport(stored, planned),
  };
}
