// The columns by which a row of profiles finds its row of covariates.
import type { Sample } from '../../../../analysis/inputs/sample.js';
import { InputError } from '../../../../common/errors.js';
import { quote } from '../../../../common/wording.js';
import { findColumn, isMissing, labelColumn } from '../../../../stats/design/table.js';

const USUAL_NAMES = /^(ses(sion)?|visit|time_?point|wave|event_?name|run|scan)([_. -]?id)?$/i;

/**
 * The identifier and, if it repeats, as few more columns as tell each kept row from every other.
 * Rows that are not kept count too, since a later stage reads the whole table.
 * @param hinted Columns that chose the rows' files.
 * @param taken Names that the profiles need for other columns.
 */
export function keyColumnsOf(
  { whole, kept }: Sample,
  hinted: readonly string[],
  taken: readonly string[],
): string[] {
  const id = whole.id!;
  const hints = hinted.map((name) => findColumn(whole, name));
  const rank = (name: string): number =>
    USUAL_NAMES.test(name) ? 0 : hints.includes(whole.columns.indexOf(name)) ? 1 : 2;
  const isUsable = (name: string, index: number): boolean =>
    ![id, ''].includes(name) &&
    !taken.includes(name.toLowerCase()) &&
    whole.columns.indexOf(name) === whole.columns.lastIndexOf(name) &&
    [...kept].every((row) => !isMissing(whole.rows[row].cells[index]));

  /** The kept rows that these columns do not tell from another, each with one such other. */
  const twins = (columns: readonly string[]): [number, number][] => {
    const labels = columns.map((column) => labelColumn(whole, column));
    const firstRows = new Map<string, number>();
    return whole.rows.flatMap((_, row) => {
      const key = JSON.stringify(labels.map((column) => column[row]));
      const first = firstRows.get(key);
      if (first === undefined || (kept.has(row) && !kept.has(first))) firstRows.set(key, row);
      return first !== undefined && (kept.has(first) || kept.has(row)) ? [[first, row]] : [];
    });
  };

  let columns = [id];
  let left = twins(columns);
  for (const name of whole.columns.filter(isUsable).sort((a, b) => rank(a) - rank(b))) {
    if (left.length === 0) break;
    const fewer = twins([...columns, name]);
    if (fewer.length < left.length) [columns, left] = [[...columns, name], fewer];
  }
  if (left.length > 0) {
    const [first, second] = left[0].map((row) => whole.rows[row].line);
    throw new InputError(
      `${whole.source}, lines ${first} and ${second}: ${quote(id)} repeats, and no complete column tells the rows apart. Add one, such as "session".`,
      'table',
    );
  }
  for (const name of columns.slice(1)) {
    const others = columns.filter((other) => other !== name);
    if (twins(others).length === 0) columns = others;
  }
  return columns;
}
