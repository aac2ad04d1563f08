import { InputError, type Warn } from '../../common/errors.js';
import { type Columns, type RowOptions, sampleOfColumns } from '../inputs/columns.js';
import type { Sample } from '../inputs/sample.js';
import type { Result } from '../method.js';
import type { DroppedRow } from '../outcome.js';
import type { ArrayStudy } from '../source.js';
import type { TablePlan } from './method.js';

export type TableResult = Pick<Result, 'tables' | 'images' | 'results'> & { dropped: DroppedRow[] };
export type TableFit = TableResult & { warnings: string[] };

/** A column `id` names the rows. */
export function sampleOfTable(columns: Columns, options: RowOptions, warn: Warn): Sample {
  const count = Object.values(columns ?? {})[0]?.length;
  if (!count) throw new InputError('There are no rows. Give columns of one length.');
  return sampleOfColumns(columns, count, options, warn, 'id');
}

export function tableOnArrays(
  sample: Sample,
  planned: TablePlan,
): ArrayStudy<TableResult, void, Result> {
  return {
    planned,
    present: ({ tables, images, results }) => ({
      tables,
      ...(images && { images }),
      results,
      dropped: sample.dropped,
    }),
  };
}
