// One row for each scan, and a column such as cca_12 for each node.
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { range } from '../../math/vectors.js';
import { isMissing, parseNumber, plainName, type Table } from '../../stats/design/table.js';
import { gridOf } from '../cell-grid.js';
import { refuseSummaryRow } from '../summary-row.js';
import { findRoles, SESSION_NAMES, tractName } from './columns.js';
import {
  numberColumn,
  type ProfileFile,
  type ProfileRequest,
  type Scan,
  scanAt,
} from './profile-file.js';

/** Fewer numbered columns than this are covariates, such as PC_1 to PC_3. */
const FEWEST_NODES = 5;
/** Stems that name no tract. R writes X1 for a heading that is a number. */
const ANY_TRACT = /^(|x|v|node|nodeid|point|pos|position|segment|section)$/i;

type Numbered = { node: number; column: number }[];

/** The numbered columns of each stem, in order of number. */
export function numberedColumns({ columns }: Table): Map<string, Numbered> {
  const stems = new Map<string, Numbered>();
  columns.forEach((heading, column) => {
    const [, stem, digits] = Number.isNaN(parseNumber(heading, true))
      ? (/^(.*?)[\s_.-]*(?:node[\s_.-]*)?(\d+)$/i.exec(heading) ?? [])
      : [heading, '', heading];
    if (stem === undefined || digits === undefined) return;
    if (!stems.has(stem)) stems.set(stem, []);
    stems.get(stem)!.push({ node: parseNumber(digits, true), column });
  });
  for (const [stem, stemColumns] of stems) {
    if (stemColumns.length < FEWEST_NODES) stems.delete(stem);
    stemColumns.sort((first, second) => first.node - second.node);
  }
  return stems;
}

export function readWide(table: Table, request: ProfileRequest): ProfileFile {
  const { source, columns, rows } = table;
  const stems = numberedColumns(table);
  if (stems.size === 0)
    throw new InputError(
      `${source} has no run of ${FEWEST_NODES} or more numbered columns, such as cca_1, cca_2 and so on. Rename them, or choose another "layout".`,
    );
  const roles = findRoles(table, request.columns);
  // Under a heading of arc lengths, the first column holds the names, whatever it is called.
  const isUnderLengths = stems.get('')?.every(({ column }) => column > 0);
  const subject = roles.subject ?? (isUnderLengths ? 0 : undefined);
  const cellOf = (row: number, column: number | undefined): string | undefined =>
    column === undefined || isMissing(rows[row].cells[column])
      ? undefined
      : rows[row].cells[column];
  const distinct = (...keyColumns: (number | undefined)[]): number =>
    new Set(rows.map((_, row) => keyColumns.map((column) => cellOf(row, column)).join('\n'))).size;
  // Unless a subject has both, a column such as "side" is a covariate: the side of a lesion, say.
  const side =
    roles.tract !== undefined || distinct(subject, roles.side) > distinct(subject)
      ? roles.side
      : undefined;
  const namesOf = (stem: string, row: number): { tract: string; metric: string } => {
    const namedTract = ANY_TRACT.test(stem) ? undefined : stem;
    const named = cellOf(row, roles.tract);
    return {
      tract: tractName(named ?? namedTract ?? request.tract, cellOf(row, side)),
      metric: cellOf(row, roles.metric) ?? (named && namedTract) ?? request.metric,
    };
  };
  const isStacked = [roles.tract, roles.metric, side].some((column) => column !== undefined);
  const keys = range(columns.length).filter(
    (column) => column === roles.session || SESSION_NAMES.includes(plainName(columns[column])),
  );
  const known = new Map<string, Scan>();
  const scans = rows.map(({ line, cells }, row) => {
    const id = cellOf(row, subject);
    if (id === undefined && subject !== undefined)
      throw new InputError(
        `${source}, line ${line}: ${quote(columns[subject])} is empty. Fill it in, or remove the row.`,
      );
    refuseSummaryRow(id ?? cells[0], source, line);
    const key = isStacked
      ? JSON.stringify([id, ...keys.map((column) => cells[column])])
      : String(row);
    if (!known.has(key))
      known.set(key, {
        ...scanAt(id, line),
        keys: new Map(keys.map((column) => [columns[column], cells[column]])),
      });
    return known.get(key)!;
  });

  const used = new Set([subject, roles.tract, roles.metric, side, ...keys]);
  const profiles = [...stems].flatMap(([stem, numbered]) => {
    const wanted = range(rows.length).filter((row) => {
      const { tract, metric } = namesOf(stem, row);
      return request.wantsTract(tract) && request.wantsMetric(metric);
    });
    if (wanted.length === 0) return [];
    const twice = numbered.findIndex(({ node }, at) => node === numbered[at + 1]?.node);
    if (twice >= 0)
      throw new InputError(
        `${source}: columns ${numbered[twice].column + 1} and ${numbered[twice + 1].column + 1} are both ${quote(columns[numbered[twice].column])}. Remove one.`,
      );
    for (const { column } of numbered) used.add(column);
    const nodes = Float64Array.from(numbered, ({ node }) => node);
    const byNode = numbered.map(({ column }) => numberColumn(gridOf(table), column));
    return wanted.map((row) => ({
      scan: scans[row],
      ...namesOf(stem, row),
      nodes,
      values: Float64Array.from(byNode, (values) => values[row]),
    }));
  });
  const covariates = range(columns.length).filter(
    (column) => !used.has(column) && columns[column] !== '',
  );
  rows.forEach(({ cells }, row) => {
    for (const column of covariates) scans[row].covariates.set(columns[column], cells[column]);
  });
  const idColumn = roles.subject === undefined ? undefined : columns[roles.subject];
  return { source, layout: 'wide', idColumn, scans: [...known.values()], profiles };
}
