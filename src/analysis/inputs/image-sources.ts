// Pairs the rows of a table with images.
import pLimit from 'p-limit';
import { InputError } from '../../common/errors.js';
import { compareText, counted, listSome, quote } from '../../common/wording.js';
import { isFile, shown } from '../../io/files.js';
import { readImageHeader } from '../../io/images.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { range } from '../../math/vectors.js';
import { type Table, textColumn } from '../../stats/design/table.js';
import type { PlanContext } from '../plan.js';
import { type FileSet, fillPattern, isPattern, listFiles } from './file-sets.js';
import { inexactMatches, matchIdentifiers } from './identifiers.js';
import { joinIndex } from './image-index.js';

export interface ImageSource {
  path: string;
  /** Set where rows are paired with a file's volumes. Otherwise the whole file is the row's. */
  volume?: number;
}

/** A row's image, or why it has none. */
export type Pairing = ImageSource | { absent: string };

export interface PairingRequest {
  table: Table;
  /** The rows that the analysis still wants. Others may lack an image without a word. */
  wanted: ReadonlySet<number>;
  match: 'id' | 'order';
  /** The mask, which a glob may catch by accident. */
  notAnImage?: string;
  /** Each row has a whole file, such as a scan of many volumes. */
  wholeFiles?: boolean;
}

const FILES_AT_ONCE = 8;

/** Reads headers several at a time, and reports the first fault in the files' own order. */
export async function readHeaders(
  paths: readonly string[],
  context: PlanContext,
): Promise<Map<string, ImageHeader>> {
  const limit = pLimit(FILES_AT_ONCE);
  const present = [...new Set(paths)].filter((path) => !context.isPending(path));
  const outcomes = await Promise.allSettled(
    present.map((path) => limit(() => readImageHeader(path))),
  );
  return new Map(
    outcomes.map((outcome, index) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      context.input(outcome.value.path);
      context.input(outcome.value.dataPath);
      return [present[index], outcome.value];
    }),
  );
}

async function filesOf(
  spec: string | string[],
  notAnImage: string | undefined,
  context: PlanContext,
): Promise<FileSet> {
  const set = await listFiles(spec, context);
  const { paths, isOrdered } = set;
  const images = paths.filter((path) => path !== notAnImage);
  if (images.length === 0 || images.length === paths.length) return set;
  context.warn(`${shown(notAnImage!)} is the mask, so it is not taken as one of the images.`);
  return { paths: images, isOrdered };
}

async function inOrder(
  paths: readonly string[],
  wholeFiles: boolean,
  context: PlanContext,
): Promise<ImageSource[]> {
  if (wholeFiles) return paths.map((path) => ({ path }));
  const headers = await readHeaders(paths, context);
  return paths.flatMap((path) =>
    range(headers.get(path)?.volumes ?? 1).map((volume) => ({ path, volume })),
  );
}

/** With no table, every image is an observation. */
export async function unpairedImages(
  spec: string | string[],
  { notAnImage, wholeFiles = false }: Pick<PairingRequest, 'notAnImage' | 'wholeFiles'>,
  context: PlanContext,
): Promise<ImageSource[]> {
  if (isPattern(spec, context))
    throw new InputError(`${quote(spec)} names a column, but there is no table. Give "table".`);
  const { paths } = await filesOf(spec, notAnImage, context);
  // How many there are is known only once they exist.
  if (!wholeFiles) for (const path of paths) context.input(path);
  return inOrder(paths, wholeFiles, context);
}

async function byPattern(
  pattern: string,
  { table, wanted }: PairingRequest,
  context: PlanContext,
): Promise<Pairing[]> {
  const pairings: Pairing[] = [];
  for (const row of table.rows.keys()) {
    const path = wanted.has(row) ? await fillPattern(pattern, table, row, context) : undefined;
    if (path === undefined)
      pairings.push({ absent: `a cell that ${quote(pattern)} needs is empty` });
    else pairings.push(isFile(path) ? { path } : { absent: `there is no file ${shown(path)}` });
  }
  return pairings;
}

function byIdentifier(
  paths: readonly string[],
  { table, wanted }: PairingRequest,
  { warn }: PlanContext,
): Pairing[] | undefined {
  const ids = textColumn(table, table.id!);
  const matches = matchIdentifiers(
    ids.filter((id) => id !== undefined),
    paths,
  );
  if (matches.size === 0) return undefined;
  const owned = new Set([...matches.values()].flat());
  const strays = paths.filter((path) => !owned.has(path)).map(shown);
  if (strays.length > 0)
    warn(
      `${table.source} has no row for ${counted(strays.length, 'file')}: ${listSome(strays, 4)}.`,
    );
  const inexact = inexactMatches(matches);
  if (inexact.length > 0) {
    warn(
      `File names spell ${counted(inexact.length, 'identifier')} differently: ${quote(inexact[0])} is taken to be ${shown(matches.get(inexact[0])![0])}. The pairing is saved.`,
    );
  }
  return ids.map((id, row) => {
    if (id === undefined) return { absent: 'its identifier is missing' };
    const [path, second] = matches.get(id) ?? [];
    if (second === undefined || !wanted.has(row))
      return path ? { path } : { absent: `no file's name holds ${quote(id)}` };
    throw new InputError(
      `${table.source}, line ${table.rows[row].line}: ${quote(id)} is in the names of both ${shown(path)} and ${shown(second)}. Narrow the glob, or give a {column} pattern.`,
    );
  });
}

/** One pairing for each row of the table. */
export async function pairImages(
  spec: string | string[],
  request: PairingRequest,
  context: PlanContext,
): Promise<Pairing[]> {
  if (isPattern(spec, context)) return byPattern(spec, request, context);
  const { table, match, wholeFiles = false } = request;
  const { paths, isOrdered, index } = await filesOf(spec, request.notAnImage, context);
  // Until an earlier stage has run, its output is taken to cover every row.
  if (context.isPending(paths[0]))
    return table.rows.map((_, volume) => ({ path: paths[0], volume }));

  const joined = match === 'id' && index && joinIndex(index, table);
  if (joined)
    return joined.map((row) =>
      row === undefined
        ? { absent: `${index.source} lists no image for it` }
        : { path: paths[row] },
    );
  if (match === 'id' && (paths.length > 1 || wholeFiles)) {
    const pairings = table.id === undefined ? undefined : byIdentifier(paths, request, context);
    if (pairings) return pairings;
    const cause =
      table.id === undefined
        ? `${table.source} has no identifier column`
        : `No file's name holds an identifier from column ${quote(table.id)} of ${table.source}`;
    if (!isOrdered) {
      throw new InputError(
        `${cause}, so files such as ${shown(paths[0])} cannot be paired with rows. Set "id", give a {column} pattern, or ask for "match: order".`,
      );
    }
    if (table.id !== undefined)
      context.warn(`${cause}, so the listed files are paired with its rows in order.`);
  }
  if (
    !isOrdered &&
    paths.some((path, index) => index > 0 && compareText(paths[index - 1], path) > 0)
  ) {
    context.warn(
      'The files are ordered by the value of their numbers (2 before 10), unlike in a shell. Check the saved pairing.',
    );
  }
  const sources = await inOrder(
    paths,
    wholeFiles || (paths.length > 1 && paths.length === table.rows.length),
    context,
  );
  if (sources.length === table.rows.length) return sources;
  const holder = paths.length === 1 ? `${shown(paths[0])} holds` : 'The files hold';
  throw new InputError(
    `${holder} ${counted(sources.length, 'image')}, but ${table.source} has ${counted(table.rows.length, 'row')}. Pairing by order needs one image for each row, counted before any filter.`,
  );
}
