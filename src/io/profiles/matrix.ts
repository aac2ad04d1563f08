// One row for each node, and a column for each scan: FADTTS, DTIAtlasFiberAnalyzer and TRACULA.
import { InputError } from '../../common/errors.js';
import { range } from '../../math/vectors.js';
import { parseNumber, type Table } from '../../stats/design/table.js';
import { gridOf } from '../cell-grid.js';
import {
  completeColumn,
  numberColumn,
  type ProfileFile,
  type ProfileRequest,
  scanAt,
} from './profile-file.js';

/** DTIAtlasFiberAnalyzer adds the atlas's own profile, which is no subject's. */
const ATLAS = /^atlas$/i;

/** @param first The first column of values. */
export function readScanColumns(
  table: Table,
  { tract, metric, wantsTract, wantsMetric }: ProfileRequest,
  first: number,
  positions: Float64Array | undefined,
  hasNames = true,
): Omit<ProfileFile, 'layout'> {
  const columns = range(table.columns.length).filter(
    (column) =>
      column >= first && table.columns[column] !== '' && !ATLAS.test(table.columns[column]),
  );
  const scans = columns.map((column, at) =>
    scanAt(hasNames ? table.columns[column] : undefined, at + 1, `column ${column + 1}`),
  );
  const nodes = Float64Array.from(table.rows, (_, row) => row + 1);
  const profiles = (wantsTract(tract) && wantsMetric(metric) ? columns : []).map((column, at) => ({
    scan: scans[at],
    tract,
    metric,
    nodes,
    positions,
    values: numberColumn(gridOf(table), column),
  }));
  return { source: table.source, scans, profiles };
}

/** The first column is the arc length. MATLAB's files have no header. */
export function readArcLengthMatrix(given: Table, request: ProfileRequest): ProfileFile {
  const hasNames = Number.isNaN(parseNumber(given.columns[0], true));
  const table = hasNames
    ? given
    : {
        source: given.source,
        columns: given.columns.map((_, column) => String(column + 1)),
        rows: [{ line: given.rows[0].line - 1, cells: given.columns }, ...given.rows],
      };
  const positions = completeColumn(gridOf(table), 0);
  const row = positions.findIndex((position, at) => position <= positions[at - 1]);
  if (row > 0)
    throw new InputError(
      `${table.source}, line ${table.rows[row].line}: the arc length in the first column does not rise. Sort the rows by it, or choose another "layout".`,
    );
  return { layout: 'matrix', ...readScanColumns(table, request, 1, positions, hasNames) };
}
