// What every layout of tract profiles is read into.
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { isMissing, typedColumn } from '../../stats/design/table.js';
import type { CellGrid } from '../cell-grid.js';
import type { ColumnRoles } from './columns.js';

export type Layout = 'long' | 'wide' | 'matrix' | 'tracula' | 'tractseg';

export interface Scan {
  /** Absent where the file does not say whose it is. */
  id?: string;
  /** The cells that tell a subject's scans apart, such as the session. */
  keys: Map<string, string>;
  /** Its other cells that are no part of a profile. */
  covariates: Map<string, string>;
  /** Such as "line 3", for messages. */
  place: string;
  line: number;
}

/** One scan's values of one metric along one tract. */
export interface Profile {
  scan: Scan;
  tract: string;
  metric: string;
  nodes: Float64Array;
  positions?: Float64Array;
  values: Float64Array;
}

export interface ProfileFile {
  source: string;
  layout: Layout;
  idColumn?: string;
  scans: Scan[];
  profiles: Profile[];
}

export interface ProfileRequest {
  columns: ColumnRoles;
  /** What the file's name says, for layouts that name neither inside. */
  tract: string;
  metric: string;
  wantsTract: (name: string) => boolean;
  wantsMetric: (name: string) => boolean;
}

export function scanAt(id: string | undefined, line: number, place = `line ${line}`): Scan {
  return { id, keys: new Map(), covariates: new Map(), place, line };
}

const INFINITE = /^[+-]?inf(inity)?$/i;

/** A column of measurements. What is missing or infinite is NaN. */
export function numberColumn(table: CellGrid, column: number): Float64Array {
  const values = new Float64Array(table.rowCount);
  let isPlain = true;
  for (let row = 0; row < values.length && isPlain; row++) {
    const cell = table.cell(row, column);
    const value = cell === '' ? NaN : Number(cell);
    values[row] = Number.isFinite(value) ? value : NaN;
    isPlain = Number.isFinite(value) || isMissing(cell) || INFINITE.test(cell);
  }
  if (isPlain) return values;
  const name = table.columns[column];
  const alone = Array.from(values, (_, row) => ({
    line: table.line(row),
    cells: [table.cell(row, column).replace(INFINITE, '')],
  }));
  const typed = typedColumn({ source: table.source, columns: [name], rows: alone }, name);
  if (typed.kind === 'number') return typed.values;
  const row = typed.values.findIndex((cell) => cell !== undefined);
  throw new InputError(
    `${table.source}, line ${table.line(row)}, column ${quote(name)}: ${quote(typed.values[row]!)} is not a number. Correct it, or write n/a if it is missing.`,
  );
}

/** The same, for a column of which no cell may be missing. */
export function completeColumn(table: CellGrid, column: number): Float64Array {
  const values = numberColumn(table, column);
  const row = values.findIndex(Number.isNaN);
  if (row < 0) return values;
  throw new InputError(
    `${table.source}, line ${table.line(row)}: ${quote(table.columns[column])} is missing, so the row has no place on the tract. Fill it in, or remove the row.`,
  );
}
