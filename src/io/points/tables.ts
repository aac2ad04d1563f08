// Points in a table: a row a point (long), or a row a specimen (wide).
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { transpose } from '../../math/matrices.js';
import { labelDistinct, positionsByLabel, range } from '../../math/vectors.js';
import {
  findColumn,
  labelColumn,
  parseNumber,
  plainName,
  type Table,
  textColumn,
  typedColumn,
} from '../../stats/design/table.js';
import { refuseSummaryRow } from '../summary-row.js';
import type { PointFile, PointSet } from './point-set.js';

const AXES = ['x', 'y', 'z'];
const LABELS = ['landmark', 'lm', 'point', 'order', 'vertex', 'atom', 'node'];

function numbersIn(table: Table, name: string): Float64Array {
  const column = typedColumn(table, name);
  if (column.kind === 'number') return column.values;
  const row = column.values.findIndex((cell) => cell !== undefined);
  throw new InputError(
    `${table.source}, line ${table.rows[row].line}, column ${quote(name)}: ${quote(column.values[row]!)} is not a number. Correct it.`,
  );
}

function idsIn(table: Table): string[] {
  if (table.id === undefined) return table.rows.map((_, row) => String(row + 1));
  const ids = textColumn(table, table.id);
  const blank = ids.indexOf(undefined);
  if (blank < 0) return ids as string[];
  throw new InputError(
    `${table.source}, line ${table.rows[blank].line}: ${quote(table.id)} is empty. Give every row its identifier.`,
  );
}

function readLong(
  table: Table,
  further: readonly string[],
  categories: readonly string[],
): PointFile {
  if (table.id === undefined)
    throw new InputError(
      `${table.source} has no column that says whose each point is. Name one "subject", or set "id".`,
    );
  const coordinates = AXES.filter((axis) => findColumn(table, axis) !== undefined).map((axis) =>
    numbersIn(table, axis),
  );
  const label = LABELS.map((name) =>
    table.columns.find((column) => plainName(column) === name),
  ).find((column) => column !== undefined && column !== table.id);
  const ids = idsIn(table);
  const labels = label ? labelColumn(table, label) : undefined;
  if (labels?.includes(undefined))
    throw new InputError(
      `${table.source}, line ${table.rows[labels.indexOf(undefined)].line}: ${quote(label!)} is empty. Give every point its label.`,
    );
  const extras = further.map((name) =>
    categories.includes(name) ? labelDistinct(labelColumn(table, name)) : numbersIn(table, name),
  );
  const numbers = labels?.map((label) => parseNumber(label!));
  const ranks = labels && (numbers!.some(Number.isNaN) ? labelDistinct(labels) : numbers!);
  const groups = positionsByLabel(labelDistinct(ids));
  const sets = groups.map((members): PointSet => {
    const rows = ranks
      ? members.toSorted((first, second) => ranks[first] - ranks[second])
      : members;
    return {
      id: ids[members[0]],
      place: `${table.source}, line ${table.rows[members[0]].line}`,
      axes: coordinates.length,
      labels: labels && rows.map((row) => labels[row]!),
      values: Float64Array.from(rows.flatMap((row) => coordinates.map((axis) => axis[row]))),
      extras: extras.map((column) => Float64Array.from(rows, (row) => column[row])),
    };
  });
  const steady = range(table.columns.length).filter((column) =>
    groups.every((members) =>
      members.every(
        (row) => table.rows[row].cells[column] === table.rows[members[0]].cells[column],
      ),
    ),
  );
  const rows = groups.map(([row]) => ({
    line: table.rows[row].line,
    cells: steady.map((column) => table.rows[row].cells[column]),
  }));
  return {
    sets,
    covariates: { ...table, columns: steady.map((column) => table.columns[column]), rows },
  };
}

/** Headings such as x1, X.1, 1_x or nasion_x. */
function wideColumns({ columns }: Table): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (const column of columns) {
    const parts =
      /^(?<axis>[xyz])(?:[ ._-]|(?=\d))(?<label>.+)$/i.exec(column) ??
      /^(?<label>.+?)(?:[ ._-]|(?<=\d))(?<axis>[xyz])$/i.exec(column);
    if (!parts) continue;
    const { axis, label } = parts.groups!;
    (found.get(label) ?? found.set(label, []).get(label)!)[AXES.indexOf(axis.toLowerCase())] =
      column;
  }
  return new Map(
    [...found].filter(
      ([label, axisColumns]) => axisColumns.filter(Boolean).length > 1 || /^\d+$/.test(label),
    ),
  );
}

function readWide(table: Table): PointFile {
  const landmarks = wideColumns(table);
  if (landmarks.size === 0)
    throw new InputError(
      `${table.source} has no coordinates. Give columns x and y (and z) with a row a point, or x1, y1, x2, y2… with a row a specimen.`,
    );
  const axes = Math.max(2, ...[...landmarks.values()].map(({ length }) => length));
  const columns = [...landmarks].flatMap(([label, axisColumns]) =>
    range(axes).map((axis) => {
      if (axisColumns[axis]) return numbersIn(table, axisColumns[axis]);
      throw new InputError(
        `${table.source} has no ${AXES[axis]} for landmark ${quote(label)}. Add its column.`,
      );
    }),
  );
  const ids = idsIn(table);
  const labels = [...landmarks.keys()];
  // A template may well be one row that is called mean.
  if (ids.length > 1)
    table.rows.forEach(({ line, cells }) => refuseSummaryRow(cells[0], table.source, line));
  return {
    covariates: table,
    sets: transpose(columns).map((values, row) => ({
      id: ids[row],
      place: `${table.source}, line ${table.rows[row].line}`,
      axes,
      values,
      labels,
      extras: [],
    })),
  };
}

/** @param categories Those of the `further` columns that are numbered from 0, whatever they hold. */
export function tablePoints(
  table: Table,
  further: readonly string[] = [],
  categories: readonly string[] = [],
): PointFile {
  const isLong = ['x', 'y'].every((axis) => findColumn(table, axis) !== undefined);
  return isLong ? readLong(table, further, categories) : readWide(table);
}
