// A study's table and model, where a program passes them as values.
import * as z from 'zod';
import { blame, InputError, type Warn } from '../../common/errors.js';
import { columnName, tableFromColumns } from '../../stats/design/table.js';
import type { DesignOptions } from '../options/design.js';
import type { TableOptions } from '../options/observations.js';
import { Sample } from './sample.js';
import { chooseModel, listContrasts, type PerRow, type StudySpec } from './study.js';

/** Columns with one entry an observation. Null, undefined and NaN are missing. */
export type Columns = Record<string, ArrayLike<string | number | null | undefined>>;

export const TABLE_FILE_OPTIONS = ['table', 'sheet'] as const;

const matrix = z.array(z.array(z.number()).min(1)).min(1).optional();
export const designForms = { design: matrix, fTests: matrix };

export type RowOptions = Pick<TableOptions, 'id' | 'where'>;
export type ArrayDesignOptions = Omit<DesignOptions, keyof typeof designForms> &
  z.output<z.ZodObject<typeof designForms>> & { subject?: string };

/** @param usualId The column that names the rows in the results, unless the options give one. */
export function sampleOfColumns(
  columns: Columns,
  rowCount: number,
  { id, where }: RowOptions,
  warn: Warn,
  usualId?: string,
): Sample {
  const table = tableFromColumns(columns, rowCount);
  const fallback = usualId !== undefined && columns[usualId] ? usualId : undefined;
  const named = id === undefined ? fallback : blame('id', () => columnName(table, id));
  const sample = new Sample({ ...table, id: named }, warn);
  sample.filter(where);
  return sample;
}

function rowsOf(source: string, values: number[][] | undefined): PerRow<number[]> | undefined {
  if (values?.some((row) => row.length !== values[0].length))
    throw new InputError(`The rows of ${source} differ in length. Give each one number a column.`);
  return values && { source, values };
}

/** As `readStudySpec` does for files. */
export function arrayStudySpec(
  options: ArrayDesignOptions,
  offeredImages: readonly string[],
  warn: Warn,
): StudySpec {
  return {
    ...chooseModel(options.formula, rowsOf('"design"', options.design), offeredImages, warn),
    contrasts: listContrasts(options.contrasts),
    jointTests: rowsOf('"fTests"', options.fTests),
    blocks: options.blocks ?? options.subject,
    varianceGroups: options.varianceGroups,
  };
}
