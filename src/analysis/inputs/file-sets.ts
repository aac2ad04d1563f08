// Expands the ways of naming many files: patterns, globs and lists.
import { dirname, resolve } from 'node:path';
import { escapePath, glob } from 'tinyglobby';
import { InputError } from '../../common/errors.js';
import { compareNaturally, counted, quote } from '../../common/wording.js';
import { isFile, shown } from '../../io/files.js';
import { namesImage } from '../../io/images.js';
import { parseTable } from '../../io/table.js';
import { readText } from '../../io/text.js';
import { type Table, textColumn } from '../../stats/design/table.js';
import type { PlanContext } from '../plan.js';
import { INDEX_HEADER } from './image-index.js';

const PLACEHOLDER = /\{([^{},]+)\}/g;
const WILDCARD = /[*?]|\[.+\]|\{.*,.*\}/;

function isLiteral(spec: string, context: PlanContext): boolean {
  const path = context.resolve(spec);
  return context.isPending(path) || isFile(path);
}

export function isPattern(spec: string | string[], context: PlanContext): spec is string {
  return typeof spec === 'string' && spec.search(PLACEHOLDER) >= 0 && !isLiteral(spec, context);
}

export function isWildcard(spec: string, context: PlanContext): boolean {
  return WILDCARD.test(spec) && !isLiteral(spec, context);
}

export function patternColumns(pattern: string): string[] {
  return Array.from(pattern.matchAll(PLACEHOLDER), ([, column]) => column.trim());
}

export async function findFiles(
  pattern: string,
  context: PlanContext,
  isWanted: (path: string) => boolean = namesImage,
): Promise<string[]> {
  // Links whose target is absent are kept, to be refused by name instead of silently left out.
  const options = {
    cwd: context.resolve('.'),
    absolute: true,
    expandDirectories: false,
    onlyFiles: false,
  };
  const home = escapePath(context.resolve('~/'));
  const found = new Set(
    (
      await glob(
        pattern.replace(/^~(?=\/)/, () => home),
        options,
      )
    ).map((path) => resolve(path)),
  );
  return [...found]
    .filter(
      (path) =>
        isWanted(path) &&
        !(/\.img(\.gz)?$/.test(path) && found.has(path.replace(/\.img(?=(\.gz)?$)/, '.hdr'))),
    )
    .sort(compareNaturally);
}

/** One row's path, or undefined if a cell that it needs is missing. The file may not exist. */
export async function fillPattern(
  pattern: string,
  table: Table,
  row: number,
  context: PlanContext,
  isWanted?: (path: string) => boolean,
): Promise<string | undefined> {
  const rowTable = { ...table, rows: [table.rows[row]] };
  const cells = patternColumns(pattern).map((column) => textColumn(rowTable, column)[0]);
  if (cells.includes(undefined)) return undefined;
  const fill = (escape: (cell: string) => string): string => {
    let next = 0;
    return pattern.replace(PLACEHOLDER, () => escape(cells[next++]!));
  };
  const filled = fill((cell) => cell);
  const path = context.resolve(filled);
  if (isFile(path)) return path;
  // A column of paths is often written from the table's own folder.
  const besideTable = resolve(dirname(table.source), filled);
  if (/^\{[^{}]+\}$/.test(pattern) && isFile(besideTable)) return besideTable;
  if (!WILDCARD.test(pattern.replace(PLACEHOLDER, ''))) return path;
  const found = await findFiles(fill(escapePath), context, isWanted);
  if (found.length <= 1) return found[0] ?? path;
  throw new InputError(
    `${table.source}, line ${rowTable.rows[0].line}: ${quote(filled)} matches ${counted(found.length, 'file')}, among them ${shown(found[0])} and ${shown(found[1])}. Narrow the pattern.`,
  );
}

async function readFileList(
  path: string,
  context: PlanContext,
): Promise<Omit<FileSet, 'isOrdered'>> {
  const text = await readText(path);
  const index = INDEX_HEADER.test(text) ? parseTable(text, shown(path)) : undefined;
  const entries: [name: string, line: number][] =
    index?.rows.map(({ cells, line }) => [cells.at(-1)!, line]) ??
    text
      .split('\n')
      .map((line, at): [string, number] => [line.trim().replace(/^"(.*)"$/, '$1'), at + 1])
      .filter(([name]) => !/^(#|$)/.test(name));
  const paths = entries.map(([name, line]) => {
    const found = [resolve(dirname(path), name), context.resolve(name)].find(isFile);
    if (found) return found;
    throw new InputError(
      `${shown(path)}, line ${line}: there is no file ${quote(name)}. A list holds one image's path a line, from the list's own folder.`,
    );
  });
  if (paths.length === 0)
    throw new InputError(`${shown(path)} lists no files. Write one path a line.`);
  return { paths, index };
}

export interface FileSet {
  paths: string[];
  /** The user chose their order; a glob did not. */
  isOrdered: boolean;
  /** If they all came from one index: it has a row for each. */
  index?: Table;
}

export async function listFiles(spec: string | string[], context: PlanContext): Promise<FileSet> {
  const set: FileSet = { paths: [], isOrdered: true };
  for (const item of [spec].flat()) {
    const path = context.resolve(item);
    if (isWildcard(item, context)) {
      const found = await findFiles(item, context);
      if (found.length === 0) {
        throw new InputError(
          `No image matches ${quote(item)}, looking from ${context.resolve('.')}. Correct the pattern.`,
        );
      }
      set.paths = set.paths.concat(found);
      set.isOrdered = false;
    } else if (namesImage(path) || context.isPending(path)) set.paths.push(path);
    else {
      const list = await readFileList(context.input(item), context);
      if (typeof spec === 'string') return { ...set, ...list };
      set.paths = set.paths.concat(list.paths);
    }
  }
  return set;
}
