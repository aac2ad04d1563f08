// Finds the files that one entry of "bundles" names.
import { basename } from 'node:path';
import { escapePath } from 'tinyglobby';
import {
  fillPattern,
  findFiles,
  isPattern,
  isWildcard,
  patternColumns,
} from '../../../../analysis/inputs/file-sets.js';
import type { PlanContext } from '../../../../analysis/plan.js';
import { InputError } from '../../../../common/errors.js';
import { quote } from '../../../../common/wording.js';
import { isFile } from '../../../../io/files.js';
import { STREAMLINES_NAME } from '../../../../io/streamlines/read.js';
import { selectRows, type Table, textColumn } from '../../../../stats/design/table.js';

export interface BundleFile {
  path: string;
  /** Its name, without the extension and without what a pattern says of the subject. */
  stem: string;
}

/** Such as .t?k, .* or .{trk,tck} */
const WILD_EXTENSION = /\.(t?[*?[][^.]*|\{[^.]*,[^.]*\})(\.gz)?$/i;

const stemOf = (path: string): string => basename(path).replace(STREAMLINES_NAME, '');

function findBundles(pattern: string, context: PlanContext): Promise<string[]> {
  return findFiles(pattern, context, (path) => STREAMLINES_NAME.test(path));
}

/** The text of a pattern around its columns. */
function literalParts(pattern: string): string[] {
  return pattern.split(/\{[^{},]+\}/);
}

function fillParts(parts: readonly string[], cells: readonly string[]): string {
  return parts.map((part, index) => part + (cells[index] ?? '')).join('');
}

/** `{id}_*_final.trk` names a tract by what the star stands for, and `sub-{id}_AF.trk` names AF. */
function tractStem(pattern: string, path: string, cells: readonly string[]): string {
  const stem = stemOf(path);
  const parts = literalParts(stemOf(pattern).replace(WILD_EXTENSION, ''));
  if (parts.length === 1) return stem;
  if (parts.some((part) => part.includes('*'))) {
    const filled = fillParts(parts, cells.slice(1 - parts.length));
    const after = filled.length - filled.lastIndexOf('*') - 1;
    return stem.slice(filled.indexOf('*'), stem.length - after) || stem;
  }
  // No file's name holds a slash, so one can mark the columns.
  const words = parts.join('/').split('_');
  return words.filter((word) => !word.includes('/')).join('_') || parts.join('') || 'bundle';
}

/** The files of a path or a glob, which must exist. */
async function sharedFiles(spec: string, context: PlanContext): Promise<BundleFile[]> {
  const paths = isWildcard(spec, context)
    ? await findBundles(spec, context)
    : [context.resolve(spec)];
  if (paths.length > 0) return paths.map((path) => ({ path, stem: stemOf(path) }));
  throw new InputError(
    `No .trk, .tck or .trx file matches ${quote(spec)}, looking from ${context.resolve('.')}. Correct the pattern.`,
  );
}

/** The files that a {column} pattern gives one row: perhaps none. */
async function ownFiles(
  pattern: string,
  table: Table,
  row: number,
  context: PlanContext,
): Promise<BundleFile[]> {
  const rowTable = selectRows(table, [row]);
  const cells = patternColumns(pattern).map((column) => textColumn(rowTable, column)[0]!);
  if (cells.some((cell) => cell === undefined)) return [];
  const parts = literalParts(pattern);
  const paths = isWildcard(parts.join(''), context)
    ? await findBundles(fillParts(parts, cells.map(escapePath)), context)
    : [(await fillPattern(pattern, table, row, context))!].filter(isFile);
  return paths.map((path) => ({ path, stem: tractStem(pattern, path, cells) }));
}

/** For each row, the files that `spec` gives it. */
export async function filesByRow(
  spec: string,
  table: Table,
  rows: readonly number[],
  context: PlanContext,
): Promise<BundleFile[][]> {
  if (!isPattern(spec, context)) {
    const files = await sharedFiles(spec, context);
    return rows.map(() => files);
  }
  const files: BundleFile[][] = [];
  for (const row of rows) files.push(await ownFiles(spec, table, row, context));
  if (files.some(({ length }) => length > 0)) return files;
  throw new InputError(
    `${quote(spec)} gives no file for any row of ${table.source}, looking from ${context.resolve('.')}. Correct the pattern.`,
  );
}
