import { readFile } from 'node:fs/promises';
import { CsvError, parse } from 'csv-parse/sync';
import { stringify } from 'csv-stringify/sync';
import { InputError } from '../common/errors.js';
import { counted, listSome, quote, suggest } from '../common/wording.js';
import { parseNumber, type Table, type TableRow } from '../stats/design/table.js';
import { shown, writeWhole } from './files.js';
import { readText } from './text.js';
import type { Sheet } from './workbook.js';

/** In order of preference. A space stands for any run of white space. */
const DELIMITERS = ['\t', ';', ',', '|', ' '];
const SAMPLED_LINES = 200;
const MOST_COLUMNS = 100_000;

/** Lines that start with # are comments; Excel's #N/A is a value. */
const COMMENT = /^[ \t]*"?#(?!N\/A).*$/gim;

function splitRows(text: string, delimiter: string): TableRow[] {
  const rows: TableRow[] = [];
  const keep = (cells: string[], line: number): null => {
    const trimmed = cells.map((cell) => cell.trim());
    if (trimmed.some((cell) => cell !== '')) rows.push({ line, cells: trimmed });
    return null;
  };
  if (delimiter === ' ') {
    text.split('\n').forEach((line, index) => {
      keep(
        Array.from(line.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word),
        index + 1,
      );
    });
  } else if (!text.includes('"')) {
    // Long tables of profiles have a million lines, which the parser is slow to get through.
    text.split('\n').forEach((line, index) => keep(line.split(delimiter), index + 1));
  } else {
    // The parser takes a quotation mark as one only at the very start of a cell.
    const paddedQuote = new RegExp(`(^|[${delimiter}]) *("[^"]*(?:""[^"]*)*")`, 'gm');
    parse(text.replace(paddedQuote, '$1$2'), {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      on_record: (cells: string[], { lines }) => keep(cells, lines),
    });
  }
  return rows;
}

/** The commonest number of cells in a row, and the share of rows that have it. */
function usualWidth(rows: readonly TableRow[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [0, 0];
  return { width, share: count / rows.length };
}

export function detectDelimiter(text: string): string {
  const sample = text.split('\n', SAMPLED_LINES).join('\n');
  let best = { delimiter: '\t', share: 0 };
  for (const delimiter of DELIMITERS) {
    // Spaces also stand inside cells, so they divide cells only when nothing else does.
    if (delimiter === ' ' && best.share >= 0.5) break;
    const unquoted = sample.replace(/"[^"]*"/g, 'x');
    const { width, share } = usualWidth(splitRows(unquoted.replaceAll('"', ''), delimiter));
    if (width > 1 && share > best.share) best = { delimiter, share };
  }
  return best.delimiter;
}

function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** @param separator By default it is declared in the text, or detected. */
export function parseTable(content: string, source: string, separator?: string): Table {
  const [declaration, declared = separator ?? ''] = /^"?sep=(.)"?$/im.exec(
    content.slice(0, 10),
  ) ?? [''];
  const text = content.slice(declaration.length).replace(COMMENT, '');
  let rows: TableRow[];
  try {
    rows = splitRows(text, DELIMITERS.includes(declared) ? declared : detectDelimiter(text));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const odd = text.split('\n').findIndex((line) => line.split('"').length % 2 === 0);
    throw new InputError(
      `${source}, line ${odd + 1}: a quotation mark is never closed. Close or remove it.`,
    );
  }

  // Titles above the header fill fewer cells. R leaves out the heading of its row names.
  const { width } = usualWidth(rows);
  const filled = usualWidth(
    rows.map(({ line, cells }) => ({ line, cells: cells.slice(0, filledWidth(cells)) })),
  );
  const start = rows.findIndex(
    ({ cells }) => filledWidth(cells) >= Math.max(filled.width - 1, Math.min(2, filled.width)),
  );
  const [header, ...body] = rows.slice(start);
  if (body.length === 0) {
    throw new InputError(
      `${source} has no rows of data. Give a header line, then one line an observation.`,
    );
  }
  const lacksFirstHeading = body.every(
    ({ cells }) => filledWidth(cells) === header.cells.length + 1,
  );
  const headings = lacksFirstHeading ? ['', ...header.cells] : header.cells;
  const columns = headings.slice(
    0,
    Math.max(filledWidth(headings), Math.min(width, headings.length)),
  );
  if (columns.length > MOST_COLUMNS) {
    throw new InputError(
      `${source} has over ${counted(MOST_COLUMNS, 'column')}. Keep those that you need.`,
    );
  }
  if (lacksFirstHeading && !namesRows(body)) refuseWidth(source, body[0], header.cells.length);
  for (const row of body) {
    if (row.cells.length < filledWidth(columns) || filledWidth(row.cells) > columns.length) {
      refuseWidth(source, row, filledWidth(columns));
    }
    row.cells = columns.map((_, index) => row.cells[index] ?? '');
  }
  return { source, columns, rows: body };
}

/** R's row names count upwards. Any other extra cell may be a decimal comma, and is not guessed at. */
function namesRows(rows: readonly TableRow[]): boolean {
  return rows.every(({ cells }, row) => parseNumber(cells[0]) === row + 1);
}

function refuseWidth(source: string, { line, cells }: TableRow, expected: number): never {
  throw new InputError(
    `${source}, line ${line}: the row has ${counted(cells.length, 'cell')}, but the header has ${expected}. Write n/a for a missing value, and quote a cell that holds the separator.`,
  );
}

export const WORKBOOK_NAME = /\.xls[xm]$/i;

/** A text file has one sheet, without a name. */
export async function readSheetTexts(path: string): Promise<Sheet[]> {
  return WORKBOOK_NAME.test(path)
    ? (await import('./workbook.js')).readSheets(path)
    : [{ name: '', text: await readText(path) }];
}

/** Reads CSV, TSV and their kin, whose separator and encoding are detected; or one sheet of a workbook. */
export async function readTable(path: string, { sheet }: { sheet?: string } = {}): Promise<Table> {
  const sheets = await readSheetTexts(path);
  const names = sheets.map(({ name }) => name);
  const chosen =
    sheet === undefined || names[0] === ''
      ? sheets
      : sheets.filter(({ name }) => name.trim().toLowerCase() === sheet.trim().toLowerCase());
  if (chosen.length === 1) return parseTable(chosen[0].text, shown(path), chosen[0].separator);
  if (sheet !== undefined)
    throw new InputError(
      `${shown(path)} has no sheet ${quote(sheet)} with anything in it. ${suggest(sheet, names)}`,
      'sheet',
    );
  throw new InputError(
    `${shown(path)} has several sheets: ${listSome(names.map(quote))}. Name one in "sheet".`,
  );
}

/** Undoes the apostrophe that `writeTable` puts before text that a spreadsheet would run. */
export function unguarded(cell: string): string {
  return cell.replace(/^'(?=[=+\-@])/, '');
}

export type Cell = string | number | undefined;

const delimiterFor = (path: string): string => (/\.csv$/i.test(path) ? ',' : '\t');

/** Writes CSV if the name ends in .csv, and otherwise TSV. A spreadsheet runs none of its text. */
export function writeTable(
  path: string,
  columns: readonly string[],
  rows: readonly (readonly Cell[])[],
): Promise<void> {
  const delimiter = delimiterFor(path);
  // Long tables repeat a few names, and numbers need no quoting.
  const written = new Map<string, string>();
  const format = (cell: Cell): string => {
    if (cell === undefined || Number.isNaN(cell)) return 'n/a';
    if (typeof cell === 'number') return String(cell);
    let text = written.get(cell);
    if (text === undefined) {
      const isRun = /^[=+\-@\t\r]/.test(cell) && Number.isNaN(parseNumber(cell));
      text = stringify([[isRun ? `'${cell}` : cell]], { delimiter, eof: false });
      written.set(cell, text);
    }
    return text;
  };
  const lines = [columns, ...rows].map((row) => row.map(format).join(delimiter));
  return writeWhole(path, `${lines.join('\n')}\n`);
}

/** The cells of a file that `writeTable` wrote, with the header first. Nothing is guessed. */
export async function readWritten(path: string): Promise<string[][]> {
  const text = await readFile(path, 'utf8');
  const delimiter = delimiterFor(path);
  const rows = text.includes('"')
    ? parse(text, { delimiter, record_delimiter: '\n' })
    : text
        .split('\n')
        .slice(0, -1)
        .map((line) => line.split(delimiter));
  return text.includes("'") ? rows.map((cells) => cells.map(unguarded)) : rows;
}
