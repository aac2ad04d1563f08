import { InputError } from '../../common/errors.js';
import { quote, suggest } from '../../common/wording.js';

/** A table as it was typed. Cells become numbers only when a model uses their column. */
export interface Table {
  /** Where it came from, for messages. */
  source: string;
  columns: string[];
  rows: TableRow[];
  /** The identifier column, which is text however it looks. */
  id?: string;
}

export interface TableRow {
  line: number;
  cells: string[];
}

export type Column =
  { kind: 'number'; values: Float64Array } | { kind: 'text'; values: (string | undefined)[] };

const MISSING = /^(|na|n\/a|n\.a\.|#n\/a|#null!|<na>|-?nan|null|\.)$/i;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const COMMA_NUMBER = /^[+-]?\d*,\d+(e[+-]?\d+)?$/i;
/** 1,234 may be a thousand or one. */
const GROUPED_DIGITS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** The usual names of an identifier column, in order of preference. */
export const ID_NAMES = [
  'participantid',
  'subjectid',
  'subjid',
  'subid',
  'id',
  'eid',
  'participant',
  'subject',
  'subj',
  'sub',
];

/** A heading without letter case or punctuation. */
export function plainName(heading: string): string {
  return heading.toLowerCase().replace(/[^a-z\d]/g, '');
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** The finite number that `text` spells, or NaN. */
export function parseNumber(text: string, decimalComma = false): number {
  const plain = (decimalComma ? text.replace(',', '.') : text).replace(/\u2212/g, '-');
  const value = NUMBER.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** The position of a column. Letter case is forgiven where only one column fits. */
export function findColumn({ columns }: Table, name: string): number | undefined {
  if (columns.includes(name)) return columns.indexOf(name);
  const alike = columns.filter((column) => column.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? columns.indexOf(alike[0]) : undefined;
}

function requireColumn(table: Table, name: string): number {
  const index = findColumn(table, name);
  if (index === undefined) {
    if (table.columns.length === 0) {
      throw new InputError(`${quote(name)} must be a column, but there is no table. Give "table".`);
    }
    const remedy = suggest(name, table.columns);
    throw new InputError(`${table.source} has no column ${quote(name)}. ${remedy}`);
  }
  if (table.columns.lastIndexOf(table.columns[index]) !== index) {
    throw new InputError(`${table.source} has two columns named ${quote(name)}. Rename one.`);
  }
  return index;
}

/** A column's own spelling of `name`. */
export function columnName(table: Table, name: string): string {
  return table.columns[requireColumn(table, name)];
}

/** A column's cells as text, undefined where missing. */
export function textColumn(table: Table, name: string): (string | undefined)[] {
  const index = requireColumn(table, name);
  return table.rows.map(({ cells }) => (isMissing(cells[index]) ? undefined : cells[index]));
}

/** A column as labels, in which `1` and `1.0` are one label unless they are identifiers. */
export function labelColumn(table: Table, name: string): (string | undefined)[] {
  const cells = textColumn(table, name);
  const numbers = cells.map((cell) => parseNumber(cell ?? '0', true));
  if (columnName(table, name) === table.id || numbers.includes(NaN)) return cells;
  return cells.map((cell, row) => cell && String(numbers[row]));
}

/** A column as numbers or as text. One that mixes the two is refused, never made a factor. */
export function typedColumn(table: Table, name: string): Column {
  const cells = textColumn(table, name);
  if (columnName(table, name) === table.id) return { kind: 'text', values: cells };
  const refuse = (row: number, problem: string): never => {
    const place = `${table.source}, line ${table.rows[row].line}, column ${quote(name)}`;
    throw new InputError(`${place}: ${quote(cells[row] ?? '')} ${problem}`);
  };

  const withComma = cells.filter((cell) => cell !== undefined && COMMA_NUMBER.test(cell));
  const withPoint = cells.some((cell) => cell?.includes('.') && NUMBER.test(cell));
  if (
    withComma.length > 0 &&
    (withPoint || withComma.every((cell) => GROUPED_DIGITS.test(cell!)))
  ) {
    refuse(
      cells.indexOf(withComma[0]),
      'is ambiguous: its comma may mark decimals or thousands. Write numbers with a decimal point and no separators.',
    );
  }

  const values = Float64Array.from(cells, (cell) => parseNumber(cell ?? '', withComma.length > 0));
  const stray = cells.findIndex((cell, row) => cell !== undefined && Number.isNaN(values[row]));
  if (stray < 0) return { kind: 'number', values };
  if (cells.some((cell) => cell !== undefined && /^(?!=)[^\p{L}]*\d[^\p{L}]*$/u.test(cell))) {
    refuse(
      stray,
      `is not a plain number. Correct it, write n/a if it is missing, or use factor(${name}) if the column holds labels.`,
    );
  }
  return { kind: 'text', values: cells };
}

export function selectRows(table: Table, rows: readonly number[]): Table {
  return { ...table, rows: rows.map((row) => table.rows[row]) };
}

/** A table from columns in memory. Null, undefined and NaN are missing. */
export function tableFromColumns(
  columns: Record<string, ArrayLike<string | number | null | undefined>>,
  rowCount: number,
): Table {
  for (const [name, { length }] of Object.entries(columns)) {
    if (length === rowCount) continue;
    throw new InputError(
      `Covariate ${quote(name)} has ${length} values for ${rowCount} observations. Give one each.`,
    );
  }
  const rows = Array.from({ length: rowCount }, (_, row) => ({
    line: row + 1,
    cells: Object.values(columns).map((values) => String(values[row] ?? '')),
  }));
  return { source: 'The covariate table', columns: Object.keys(columns), rows };
}
