// One row for each node of each tract of each scan, as AFQ and pyAFQ write.
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { pickFrom, range } from '../../math/vectors.js';
import { isMissing, parseNumber, plainName } from '../../stats/design/table.js';
import type { CellGrid } from '../cell-grid.js';
import { unguarded } from '../table.js';
import { findRoles, SESSION_NAMES, tractName } from './columns.js';
import {
  completeColumn,
  numberColumn,
  type Profile,
  type ProfileFile,
  type ProfileRequest,
  type Scan,
  scanAt,
} from './profile-file.js';

/** The rows that make one profile of each metric. */
interface Run {
  scan: Scan;
  tract: string;
  /** Where a column names it. */
  metric?: string;
  rows: number[];
}

type Roles = ReturnType<typeof findRoles>;

function groupRows(
  table: CellGrid,
  roles: Roles,
  keys: readonly number[],
  request: ProfileRequest,
): Run[] {
  const { subject, tract, side, metric } = roles;
  const naming = [subject, tract, side, metric, ...keys].filter((column) => column !== undefined);
  const scans = new Map<string, Scan>();
  const runs = new Map<string, Run>();
  const runAt = (row: number): Run => {
    const cells = table.columns.map((_, column) => table.cell(row, column));
    const line = table.line(row);
    const cellAt = (column: number | undefined): string | undefined => {
      if (column === undefined) return undefined;
      if (cells[column] !== '') return unguarded(cells[column]);
      throw new InputError(
        `${table.source}, line ${line}: ${quote(table.columns[column])} is empty. Fill it in, or remove the row.`,
      );
    };
    const scanKey = JSON.stringify([cellAt(subject), ...keys.map((column) => cells[column])]);
    if (!scans.has(scanKey))
      scans.set(scanKey, {
        ...scanAt(cellAt(subject), line),
        keys: new Map(keys.map((column) => [table.columns[column], unguarded(cells[column])])),
      });
    const hemisphere = side === undefined || isMissing(cells[side]) ? undefined : cells[side];
    const names = {
      tract: tractName(cellAt(tract) ?? request.tract, hemisphere),
      metric: cellAt(metric),
    };
    const runKey = JSON.stringify([scanKey, names]);
    if (!runs.has(runKey)) runs.set(runKey, { scan: scans.get(scanKey)!, ...names, rows: [] });
    return runs.get(runKey)!;
  };
  for (let row = 0, run: Run; row < table.rowCount; row++) {
    let isNew = row === 0;
    for (let at = 0; at < naming.length && !isNew; at++)
      isNew = !table.isSame(row, row - 1, naming[at]);
    if (isNew) run = runAt(row);
    run!.rows.push(row);
  }
  return [...runs.values()];
}

/** Puts each run in order of node. Gives the first two rows that share a node, if any do. */
function sortRuns(runs: readonly Run[], nodes: Float64Array): [Run, number, number] | undefined {
  for (const run of runs) {
    const { rows } = run;
    if (rows.every((row, place) => place === 0 || nodes[row] > nodes[rows[place - 1]])) continue;
    rows.sort((first, second) => nodes[first] - nodes[second]);
    const at = rows.findIndex((row, place) => place > 0 && nodes[row] === nodes[rows[place - 1]]);
    if (at > 0) return [run, rows[at - 1], rows[at]];
  }
  return undefined;
}

/** Whether a column is the same along every profile. */
function isLevel(table: CellGrid, runs: readonly Run[], column: number): boolean {
  return runs.every((run) => run.rows.every((row) => table.isSame(row, run.rows[0], column)));
}

/** Gives each scan the column's cell, if no scan has two. */
function takeCovariate(table: CellGrid, runs: readonly Run[], column: number): void {
  const cells = new Map<Scan, string>();
  for (const { scan, rows: runRows } of runs) {
    const cell = table.cell(runRows[0], column);
    if (cell !== (cells.get(scan) ?? cell)) return;
    cells.set(scan, cell);
  }
  for (const [scan, cell] of cells) scan.covariates.set(table.columns[column], cell);
}

function holdsNumbers(table: CellGrid, column: number): boolean {
  for (let row = 0; row < table.rowCount; row++)
    if (!Number.isNaN(parseNumber(table.cell(row, column), true))) return true;
  return false;
}

export function readLong(table: CellGrid, request: ProfileRequest): ProfileFile {
  const { source, columns } = table;
  const roles = findRoles(table.head, request.columns);
  if (roles.metric === undefined || roles.value === undefined) {
    roles.metric = undefined;
    if (request.columns.value === undefined) roles.value = undefined;
  }
  const nodeColumn = roles.node ?? roles.position;
  if (nodeColumn === undefined)
    throw new InputError(
      `${source} has no column of nodes, such as nodeID. Name it in "profile-columns", as node or position.`,
    );
  const nodes = completeColumn(table, nodeColumn);
  const positions = roles.position === undefined ? undefined : numberColumn(table, roles.position);
  const free = range(columns.length).filter(
    (column) =>
      !Object.values(roles).includes(column) && !/^(|unnamed: ?0|index)$/i.test(columns[column]),
  );
  let keys = [
    ...(roles.session === undefined ? [] : [roles.session]),
    ...free.filter((column) => SESSION_NAMES.includes(plainName(columns[column]))),
  ];
  let runs = groupRows(table, roles, keys, request);
  let clash = sortRuns(runs, nodes);
  // Whatever stands between the subject and the tract may tell a subject's scans apart.
  const between = free.filter((column) => column > roles.subject! && column < roles.tract!);
  if (clash && between.length > 0) {
    keys = [...new Set([...keys, ...between])];
    clash = sortRuns((runs = groupRows(table, roles, keys, request)), nodes);
  }
  if (clash) {
    const [{ scan, tract }, first, second] = clash;
    throw new InputError(
      `${source}, lines ${table.line(first)} and ${table.line(second)}: ${quote(scan.id ?? 'the scan')} has node ${nodes[first]} of ${quote(tract)} twice. Remove one, or name the column that tells them apart in "profile-columns", as session or side.`,
    );
  }

  const others = free.filter((column) => !keys.includes(column));
  const level = others.filter((column) => isLevel(table, runs, column));
  for (const column of level) takeCovariate(table, runs, column);
  const measured =
    roles.value !== undefined
      ? [roles.value]
      : others.filter((column) => !level.includes(column) && holdsNumbers(table, column));
  const twice = measured.find((column) => columns.lastIndexOf(columns[column]) !== column);
  if (twice !== undefined)
    throw new InputError(`${source} has two columns named ${quote(columns[twice])}. Rename one.`);
  const wanted = runs.filter(({ tract }) => request.wantsTract(tract));
  const profiles = measured.flatMap((column): Profile[] => {
    const name =
      measured.length === 1 && plainName(columns[column]) === 'value'
        ? request.metric
        : columns[column];
    if (roles.metric === undefined && !request.wantsMetric(name)) return [];
    const values = numberColumn(table, column);
    return wanted.flatMap(({ scan, tract, metric = name, rows: profileRows }) => {
      const places = new Int32Array(profileRows);
      const at = pickFrom(nodes, places);
      const along = positions && pickFrom(positions, places);
      return request.wantsMetric(metric)
        ? { scan, tract, metric, nodes: at, positions: along, values: pickFrom(values, places) }
        : [];
    });
  });
  const scans = [...new Set(runs.map(({ scan }) => scan))];
  return { source, layout: 'long', idColumn: columns[roles.subject!], scans, profiles };
}
