// A large table's cells as places in its text. A string for each of millions takes too long, and too much memory.
import type { Table, TableRow } from '../stats/design/table.js';
import { detectDelimiter, parseTable } from './table.js';

export interface CellGrid {
  source: string;
  columns: string[];
  rowCount: number;
  line(row: number): number;
  cell(row: number, column: number): string;
  isSame(row: number, other: number, column: number): boolean;
  /** The whole table; for a large one, made when first asked for. */
  table(): Table;
  /** Enough of it to tell its layout. */
  head: Table;
}

const HEAD_LINES = 200;
const [SPACE, QUOTE, HASH, NEW_LINE] = [...' "#\n'].map((sign) => sign.charCodeAt(0));

export function gridOf(table: Table): CellGrid {
  const { source, columns, rows } = table;
  return {
    source,
    columns,
    rowCount: rows.length,
    head: table,
    table: () => table,
    line: (row) => rows[row].line,
    cell: (row, column) => rows[row].cells[column],
    isSame: (row, other, column) => rows[row].cells[column] === rows[other].cells[column],
  };
}

/** Each cell's start and end. Undefined unless every line from `start` on is a plain row of `width` cells. */
function findCells(
  text: string,
  start: number,
  delimiter: number,
  width: number,
): Int32Array | undefined {
  let lines = 0;
  for (let at = start; at > 0; at = text.indexOf('\n', at) + 1) lines++;
  // Every cell takes a character, if only its separator.
  if ((lines - 1) * width > text.length) return undefined;
  const bounds = new Int32Array(2 * width * lines);
  let next = 0;
  let column = 0;
  let filled = 0;
  let quotes = 0;
  for (let at = start, first = start; at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : NEW_LINE;
    if (code === QUOTE) quotes++;
    if (code !== delimiter && code !== NEW_LINE) continue;
    let end = at;
    if (
      quotes > 0 &&
      (quotes !== 2 || text.charCodeAt(first++) !== QUOTE || text.charCodeAt(--end) !== QUOTE)
    )
      return undefined;
    if (end > first) {
      const head = text.charCodeAt(first);
      const tail = text.charCodeAt(end - 1);
      if (
        head <= SPACE ||
        tail <= SPACE ||
        head > 127 ||
        tail > 127 ||
        (head === HASH && column === 0)
      )
        return undefined;
      filled++;
    }
    bounds[next++] = first;
    bounds[next++] = end;
    [first, quotes] = [at + 1, 0];
    if ((++column === width) !== (code === NEW_LINE) || (code === NEW_LINE && filled === 0))
      return undefined;
    if (code === NEW_LINE) column = filled = 0;
  }
  return bounds;
}

/** Gives the same cells as `parseTable`, to which it leaves all that is irregular. */
export function parseGrid(whole: string, source: string): CellGrid {
  const text = whole.replace(/\n$/, '');
  const lines = text.split('\n', HEAD_LINES + 1);
  const top = lines.slice(0, HEAD_LINES).join('\n');
  const delimiter = detectDelimiter(top);
  const isSimple = lines.length > HEAD_LINES && delimiter !== ' ' && !/^"?sep=|#/i.test(lines[0]);
  const width = lines[0].split(delimiter).length;
  const bounds = isSimple && findCells(text, lines[0].length + 1, delimiter.charCodeAt(0), width);
  const head = bounds ? parseTable(top, source) : undefined;
  if (!bounds || head?.rows[0].line !== 2 || head.columns.length !== width)
    return gridOf(parseTable(whole, source));

  const { columns } = head;
  const rowCount = bounds.length / (2 * width);
  const cell = (row: number, column: number): string =>
    text.slice(bounds[2 * (row * width + column)], bounds[2 * (row * width + column) + 1]);
  const rowAt = (_: unknown, row: number): TableRow => ({
    line: row + 2,
    cells: columns.map((__, column) => cell(row, column)),
  });
  let table: Table | undefined;
  return {
    source,
    columns,
    rowCount,
    head,
    cell,
    line: (row) => row + 2,
    table: () => (table ??= { source, columns, rows: Array.from({ length: rowCount }, rowAt) }),
    isSame: (row, other, column) => {
      const entry = 2 * (row * width + column);
      const theirs = 2 * (other * width + column);
      const start = bounds[entry];
      const shift = bounds[theirs] - bounds[entry];
      if (bounds[theirs + 1] - bounds[entry + 1] !== shift) return false;
      for (let at = bounds[entry + 1] - 1; at >= start; at--)
        if (text.charCodeAt(at) !== text.charCodeAt(at + shift)) return false;
      return true;
    },
  };
}
