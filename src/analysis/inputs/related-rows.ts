// Warns of rows that are taken as independent, though the table says that they are not.
import type { Warn } from '../../common/errors.js';
import { counted, quote } from '../../common/wording.js';
import { positionsByLabel, range } from '../../math/vectors.js';
import { countRelated } from '../../stats/checks/cluster-codes.js';
import { findColumn, isMissing, type Table } from '../../stats/design/table.js';
import type { Needs } from '../method.js';
import { repeatedIdentifier } from './identifiers.js';

function remedyFor(column: string, { relatedRows, isLongitudinal }: Needs): string {
  const name = quote(column);
  if (isLongitudinal)
    return `Set "subject" to ${name}. For a family, use "correlation: exchangeable".`;
  if (relatedRows === 'subject') return `Set "subject" to ${name}.`;
  if (relatedRows === 'blocks')
    return `Set "blocks" to ${name}, or use gee with that as "subject".`;
  if (relatedRows === 'unsupported')
    return `This stage cannot allow for that. Keep one row of each with "where", or use gee, magee or varying-coefficient with ${name} as "subject".`;
  return `Give ${name} as "blocks" in glm, or as "subject" in a stage that has one, such as gee.`;
}

/** Whether it warned. */
export function warnOfRepeatedIdentifiers(table: Table, needs: Needs, warn: Warn): boolean {
  const identifier = repeatedIdentifier(table);
  if (identifier === undefined) return false;
  warn(
    `Identifiers repeat in ${table.source}, yet rows are taken as independent. ${remedyFor(identifier, needs)}`,
  );
  return true;
}

/**
 * @param used The columns that the model has as terms.
 * @param blocks The subjects that are allowed for already. A family may still join several.
 */
export function warnOfUnusedClusters(
  table: Table,
  { used, blocks }: { used: readonly string[]; blocks?: readonly number[] },
  needs: Needs,
  warn: Warn,
): void {
  const units = positionsByLabel(blocks ?? range(table.rows.length));
  const usedAt = used.map((name) => findColumn(table, name));
  for (const [at, column] of table.columns.entries()) {
    if (usedAt.includes(at)) continue;
    const cellOf = (row: number): string => table.rows[row].cells[at];
    if (units.some((rows) => rows.some((row) => cellOf(row) !== cellOf(rows[0])))) continue;
    const codes = units.map(([row]) => (isMissing(cellOf(row)) ? undefined : cellOf(row)));
    const related = countRelated(column, codes);
    if (related === 0) continue;
    warn(
      `${quote(column)} in ${table.source} repeats like the code of a family or a subject: ${related} of ${counted(units.length, blocks ? 'subject' : 'row')} share theirs. They are taken as independent, so p-values may be too small. ${remedyFor(column, needs)}`,
    );
    return;
  }
}
