import { requireMemory } from '../../common/memory.js';
import { counted } from '../../common/wording.js';
import { writeImage } from '../../io/nifti/write.js';
import { listing } from '../../report/content.js';
import type { Sample } from '../inputs/sample.js';
import type { Result } from '../method.js';
import { csvFiles, writeRecords } from '../outputs/records.js';
import { NODE_ITSELF, type PlanContext } from '../plan.js';
import type { FileStudy } from '../source.js';
import { volumeSpace } from '../spaces/volume.js';
import type { TablePlan } from './method.js';

/** Writes a method's tables, and any images on grids of their own. */
export function tableStudy(
  options: object,
  sample: Sample,
  planned: TablePlan,
  context: PlanContext,
): FileStudy<void, Result> {
  const cost = { ...planned.work, bytes: NODE_ITSELF + planned.work.bytes };
  requireMemory(
    cost.bytes,
    context.memoryLimit,
    'This analysis',
    'Use fewer rows, or raise "memory".',
  );
  const imageFiles = (planned.images ?? []).map(
    (key) => [key, `stat-${key}_statmap.nii.gz`] as const,
  );
  return {
    options,
    sample,
    planned,
    cost,
    description: [counted(sample.kept.size, 'row')],
    outputs: { ...csvFiles(planned.tables), ...Object.fromEntries(imageFiles) },
    preview: () => [
      listing('Rows', {
        columns: ['id', 'line'],
        rows: Array.from(sample.kept, (row) => [sample.ids[row], sample.whole.rows[row].line]),
      }),
    ],
    async write(result, { output }) {
      await writeRecords(result.tables, output);
      for (const [key, image] of Object.entries(result.images ?? {}))
        await writeImage(output(key), image);
      return result;
    },
    report: async (stored) =>
      (await import('../whole/report.js')).wholeReport(stored, planned, volumeSpace(context)),
  };
}
