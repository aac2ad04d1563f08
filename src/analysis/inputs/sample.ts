import { blame, InputError, type Warn } from '../../common/errors.js';
import { counted, listSome, quote } from '../../common/wording.js';
import { readTable } from '../../io/table.js';
import { range } from '../../math/vectors.js';
import { columnName, selectRows, type Table, textColumn } from '../../stats/design/table.js';
import { filterRows } from '../../stats/design/where.js';
import type { TableOptions } from '../options/observations.js';
import type { DroppedRow } from '../outcome.js';
import type { PlanContext } from '../plan.js';
import { usualIdColumn } from './identifiers.js';

export async function readCovariates(
  { table, sheet, id }: TableOptions,
  context: PlanContext,
): Promise<Table | undefined> {
  if (table === undefined) return undefined;
  const read = await blame('table', () => readTable(context.input(table), { sheet }));
  return {
    ...read,
    id: id === undefined ? usualIdColumn(read.columns) : blame('id', () => columnName(read, id)),
  };
}

/** Rows without columns, for observations that have no table. */
export function blankTable(source: string, rowCount: number): Table {
  return {
    source,
    columns: [],
    rows: range(rowCount).map((row) => ({ line: row + 1, cells: [] })),
  };
}

/** The rows of a table that an analysis uses, and why each other one is left out. */
export class Sample {
  /** Positions in the whole table, ascending. */
  readonly kept: Set<number>;
  readonly ids: (string | undefined)[];
  private readonly reasons = new Map<number, string>();

  constructor(
    readonly whole: Table,
    private readonly warn: Warn,
  ) {
    this.kept = new Set(whole.rows.keys());
    this.ids = whole.id === undefined ? [] : textColumn(whole, whole.id);
  }

  get table(): Table {
    return selectRows(this.whole, [...this.kept]);
  }

  get dropped(): DroppedRow[] {
    const rows = [...this.reasons].sort(([first], [second]) => first - second);
    return rows.map(([row, reason]) => ({
      id: this.ids[row],
      line: this.whole.rows[row].line,
      reason,
    }));
  }

  /** The kept rows' entries in something that has one for every row. */
  pick<Value>(values: ArrayLike<Value>): Value[] {
    return Array.from(this.kept, (row) => values[row]);
  }

  filter(where: string | undefined): void {
    if (where === undefined) return;
    const passes = blame('where', () => filterRows(this.whole, where, this.warn));
    passes.forEach((pass, row) => pass || this.leaveOut(row, `fails the filter ${quote(where)}`));
  }

  requireValues(column: string): void {
    const cells = textColumn(this.whole, column);
    this.drop(`a missing ${quote(column)}`, (row) =>
      cells[row] === undefined ? `${column} is missing` : undefined,
    );
  }

  /** Drops each row for which `reasonFor` has a reason, and warns of them. */
  drop(cause: string, reasonFor: (row: number) => string | undefined): void {
    const rows = [...this.kept].filter((row) => reasonFor(row) !== undefined);
    if (rows.length === 0) return;
    const { source } = this.whole;
    if (rows.length === this.kept.size) {
      throw new InputError(
        `Every remaining row of ${source} has ${cause} (first, ${reasonFor(rows[0])}). Correct that.`,
      );
    }
    for (const row of rows) this.leaveOut(row, reasonFor(row)!);
    const names = rows.map((row) => this.ids[row] ?? `line ${this.whole.rows[row].line}`);
    this.warn(
      `Left out ${counted(rows.length, 'row')} of ${source} with ${cause}: ${listSome(names)}.`,
    );
  }

  private leaveOut(row: number, reason: string): void {
    this.kept.delete(row);
    this.reasons.set(row, reason);
  }
}
