// An index is a TSV whose last column, `image`, holds paths. The others say whose image each is.
import { dirname, relative, sep } from 'node:path';
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { unguarded, writeTable } from '../../io/table.js';
import { findColumn, type Table, textColumn } from '../../stats/design/table.js';

export const INDEX_HEADER = /^[^\n]*\timage *\n/;

export interface IndexEntry {
  keys: (string | undefined)[];
  image: string;
}

export function writeIndex(
  path: string,
  keyColumns: readonly string[],
  entries: readonly IndexEntry[],
): Promise<void> {
  const rows = entries.map(({ keys, image }) => [
    ...keys,
    relative(dirname(path), image).replaceAll(sep, '/'),
  ]);
  return writeTable(path, [...keyColumns, 'image'], rows);
}

/** For each row of `table`, its row in the index, if any. Undefined if the table lacks a key column. */
export function joinIndex(index: Table, table: Table): (number | undefined)[] | undefined {
  const columns = index.columns.slice(0, -1);
  if (columns.some((column) => findColumn(table, column) === undefined)) return undefined;
  const keysOf = (keyed: Table): string[] => {
    const cells = columns.map((column) =>
      textColumn(keyed, column).map((cell) => cell && unguarded(cell)),
    );
    return keyed.rows.map((_, row) => cells.map((column) => column[row]).join('\t'));
  };
  const rows = new Map<string, number>();
  keysOf(index).forEach((key, row) => {
    if (rows.has(key))
      throw new InputError(
        `${index.source}, line ${index.rows[row].line}: ${quote(key)} is listed twice. Remove one.`,
      );
    rows.set(key, row);
  });
  return keysOf(table).map((key) => rows.get(key));
}
