import { InputError } from '../../common/errors.js';
import { tableFromColumns } from '../../stats/design/table.js';
import type { FieldArrays } from '../field/in-memory.js';
import { Sample } from '../inputs/sample.js';
import type { MachineSettings } from '../options/machine.js';
import type { DroppedRow } from '../outcome.js';
import { withContext } from '../with-context.js';
import type { TableMethod, TableOutcome } from './method.js';

/** Null, undefined and NaN are missing. A column `id` names the rows. */
export type Columns = NonNullable<FieldArrays['covariates']>;

export type TableFit = Omit<TableOutcome, 'findings'> & {
  dropped: DroppedRow[];
  warnings: string[];
};

export function fitTable(
  columns: Columns,
  machine: Partial<MachineSettings> & { seed: number },
  method: TableMethod,
): Promise<TableFit> {
  const count = Object.values(columns ?? {})[0]?.length;
  if (!count) throw new InputError('There are no rows. Give columns of one length.');
  return withContext(machine, async (context) => {
    const sample = new Sample(
      { ...tableFromColumns(columns, count), id: columns.id && 'id' },
      context.warn,
    );
    const { tables, images, results } = await method(sample, context.warn).run(context);
    return { tables, ...(images && { images }), results, dropped: sample.dropped };
  });
}
