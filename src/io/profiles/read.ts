// Finds a profile file's layout, and what its name says of tract and metric.
import { basename } from 'node:path';
import { InputError } from '../../common/errors.js';
import { listSome } from '../../common/wording.js';
import { parseNumber, plainName, type Table } from '../../stats/design/table.js';
import type { CellGrid } from '../cell-grid.js';
import { type ColumnRoles, findRoles } from './columns.js';
import { readLong } from './long.js';
import { readArcLengthMatrix } from './matrix.js';
import type { Layout, ProfileFile, ProfileRequest } from './profile-file.js';
import { readTractSeg } from './tractseg.js';
import { readTracula, TRACULA_TABLE } from './tracula.js';
import { numberedColumns, readWide } from './wide.js';

const METRIC_IN_NAME =
  /(?:^|[\s_.-])(fa|md|ad|rd|adc|ga|gfa|fro|l[123]|mk|ak|rk|ndi|odi|icvf|isovf|afd|fd|fdc|mtr|rish\d)(?:$|[\s_.-])/i;
const TRACTSEG_BUNDLE = /^(AF|ATR|CG|CST|IFO|ILF|OR|UF|SLF_I+)_(left|right)$/;

export function fileStem(path: string): string {
  return basename(path).replace(/\.(csv|tsv|txt|dat|xlsx)$/i, '');
}

/** FA_GENU.csv holds FA along GENU. */
export function namesInPath(path: string): { tract: string; metric: string } {
  const [, , tract, metric] = TRACULA_TABLE.exec(basename(path)) ?? [];
  if (tract !== undefined) return { tract, metric };
  const stem = fileStem(path);
  const rest = stem.replace(METRIC_IN_NAME, '_').replace(/^[\s_.-]+|[\s_.-]+$/g, '');
  return { tract: rest || 'tract', metric: METRIC_IN_NAME.exec(stem)?.[1] ?? 'value' };
}

export function detectLayout(path: string, table: Table, named: ColumnRoles): Layout | undefined {
  if (TRACULA_TABLE.test(basename(path))) return 'tracula';
  const { columns, rows } = table;
  const isNumber = (cell: string): boolean => !Number.isNaN(parseNumber(cell, true));
  const roles = findRoles(table, named);
  const isNamed = roles.subject !== undefined || roles.tract !== undefined;
  const firstIsNumbers = rows.every(({ cells }) => isNumber(cells[0]));
  if (!isNamed && (isNumber(columns[0]) || /^arc/.test(plainName(columns[0])))) {
    // DTIAtlasFiberAnalyzer can also write its table turned on its side.
    const lengthsAbove =
      columns.slice(1).every(isNumber) &&
      (!firstIsNumbers || columns.some((cell) => cell.includes('.')));
    return isNumber(columns[0]) || !lengthsAbove ? 'matrix' : 'wide';
  }
  if (!isNamed && columns.some((column) => TRACTSEG_BUNDLE.test(column))) return 'tractseg';
  const isNumbered = numberedColumns(table).size > 0;
  if (roles.node !== undefined && (isNamed || !isNumbered)) return 'long';
  if (roles.position !== undefined && isNamed && !isNumbered) return 'long';
  if (!isNamed && firstIsNumbers && (roles.position === 0 || roles.node === 0)) return 'matrix';
  // With arc lengths in another column, numbered columns are subjects and not nodes.
  return isNumbered && (isNamed || roles.position === undefined) ? 'wide' : undefined;
}

export async function readProfileFile(
  path: string,
  grid: CellGrid,
  given: Layout | 'auto',
  request: ProfileRequest,
): Promise<ProfileFile> {
  const layout = given === 'auto' ? detectLayout(path, grid.head, request.columns) : given;
  if (layout === 'long') return readLong(grid, request);
  if (layout === 'tracula') return readTracula(path, grid.table(), request);
  if (layout) {
    const read = {
      wide: readWide,
      matrix: readArcLengthMatrix,
      tractseg: readTractSeg,
    };
    return read[layout](grid.table(), request);
  }
  throw new InputError(
    `${grid.source} is in no known layout of tract profiles; its columns are ${listSome(grid.columns)}. Name the subject, tract and node columns in "profile-columns", or set "layout".`,
  );
}
