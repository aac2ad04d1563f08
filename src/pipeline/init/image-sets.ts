// Finds, among a folder's images, the sets that have one for each subject.
import { basename, dirname, join, relative, resolve } from 'node:path';
import { textColumn } from '../../stats/design/table.js';
import type { Survey } from './survey.js';

export interface ImageSet {
  /** A {column} pattern or a glob. */
  pattern: string;
  files: string[];
  table?: Survey['tables'][number];
  /** Some rows have no image. */
  isPartial?: boolean;
}

export const NOT_DATA =
  /mask|dseg|probseg|aseg|aparc|truth|template|^mean_|varcope|variance|xfm|warp|\.surf\.gii/i;
const FEWEST = 3;

const escaped = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
const wordPattern = (word: string): RegExp =>
  new RegExp(`(?<![A-Za-z\\d])${escaped(word)}(?![A-Za-z\\d])`, 'g');

function add(
  sets: Map<string, Map<number, string>>,
  pattern: string,
  row: number,
  file: string,
): void {
  sets.set(pattern, (sets.get(pattern) ?? new Map<number, string>()).set(row, file));
}

/** Each pattern, with the file that it gives each row. */
function patternsFor(
  { folder }: Survey,
  table: Survey['tables'][number],
  images: readonly string[],
): Map<string, Map<number, string>> {
  const sets = new Map<string, Map<number, string>>();
  const known = new Set(images);
  const columns = table.columns.filter(
    (column, at) =>
      column !== '' &&
      table.columns.lastIndexOf(column) === at &&
      table.columns.indexOf(column) === at,
  );
  for (const column of columns)
    textColumn(table, column).forEach((cell, row) => {
      const file = resolve(dirname(table.path), cell ?? '');
      if (known.has(file) && cell !== file)
        add(sets, join(dirname(table.path), `{${column}}`), row, file);
    });
  if (table.id === undefined) return sets;

  const ids = textColumn(table, table.id);
  const session =
    new Set(ids).size < ids.length
      ? columns.find((column) => /^(ses|visit|timepoint|wave)/i.test(column))
      : undefined;
  const sessions = session === undefined ? [] : textColumn(table, session);
  const byWord = new Map<string, string[]>();
  for (const name of images.map((file) => relative(folder, file)))
    for (const word of new Set(name.match(/[A-Za-z\d]+/g)))
      if (!byWord.get(word)?.push(name)) byWord.set(word, [name]);
  ids.forEach((id, row) => {
    for (const name of byWord.get(id?.match(/[A-Za-z\d]+/g)?.at(-1) ?? '') ?? []) {
      const [, stem, extension] = /^(.*?)((?:\.[a-z]+)*)$/.exec(name)!;
      let pattern = stem.replace(wordPattern(id!), '\0');
      if (pattern === stem) continue;
      if (sessions[row])
        pattern = pattern.replace(wordPattern(sessions[row]), () => `{${session}}`);
      if (!session || pattern.includes(`{${session}}`))
        add(
          sets,
          join(folder, pattern.replaceAll('\0', () => `{${table.id}}`) + extension),
          row,
          join(folder, name),
        );
    }
  });
  return sets;
}

/** Maps in a common space come first, and then the measures that people most often test. */
function merit({ pattern, files }: ImageSet): number {
  const name = basename(pattern);
  const liked = [
    /space-(?!T1w|orig)|mni/i,
    /(^|[^a-z])fa([^a-z]|$)/i,
    /con|cope|beta|effect|thickness/i,
  ];
  return (
    files.length *
    liked.reduce((sum, pattern, rank) => sum + Number(pattern.test(name)) / 2 ** rank, 1)
  );
}

/** The likeliest first. Those of a table come before globs, in which only numbers differ. */
export function findImageSets(survey: Survey, images: readonly string[]): ImageSet[] {
  const paired = survey.tables.flatMap((table) =>
    [...patternsFor(survey, table, images)]
      .filter(
        ([, rows]) =>
          new Set(rows.values()).size === rows.size &&
          rows.size >= Math.max(FEWEST, table.rows.length / 2),
      )
      .map(([pattern, rows]) => ({
        pattern,
        table,
        files: [...rows.values()],
        isPartial: rows.size < table.rows.length,
      })),
  );
  const globs = new Map<string, Map<number, string>>();
  images.forEach((file, at) =>
    add(
      globs,
      join(survey.folder, relative(survey.folder, file).replace(/(?<=sub-)[A-Za-z\d]+|\d+/g, '*')),
      at,
      file,
    ),
  );
  const globbed = [...globs]
    .filter(([, { size }]) => size >= FEWEST)
    .map(([pattern, files]): ImageSet => ({ pattern, files: [...files.values()] }));
  // Identifiers that are spelt otherwise on disk fit a pattern only in part, but can be matched to a glob's files.
  const isOutdone = ({ isPartial, files }: ImageSet): boolean =>
    Boolean(isPartial) &&
    globbed.some((glob) => glob.files.length > files.length && glob.files.includes(files[0]));
  const [withTable, without] = [paired.filter((set) => !isOutdone(set)), globbed].map(
    (sets: ImageSet[]) => sets.sort((first, second) => merit(second) - merit(first)),
  );
  const table = survey.tables.find(({ id }) => id !== undefined);
  return [
    ...withTable,
    ...(table
      ? without.map((set) => ({ ...set, table, isPartial: set.files.length < table.rows.length }))
      : []),
    ...without,
  ];
}
