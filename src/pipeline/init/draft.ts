// A pipeline that is being guessed, and its commented text.
import { relative, sep } from 'node:path';
import { Document, isScalar, type Node, type Pair, type YAMLMap } from 'yaml';

export type Entry = [key: string, value: unknown, comment?: string];

export interface Draft {
  /** What was found, in a phrase. */
  found: string;
  /** What the user must know, a sentence each. */
  notes: string[];
  /** Keys for the top of the file. */
  top?: Entry[];
  stages: [name: string, entries: Entry[]][];
}

/** A path, which the file gives from its own folder. */
export class Located {
  constructor(readonly path: string) {}
}

const oneLine = (text: string): string => ` ${text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}`;

export function draftText({ found, notes, top = [], stages }: Draft, folder: string): string {
  const document = new Document({});
  const plain = (value: unknown): unknown => {
    if (value instanceof Located)
      return (
        relative(folder, value.path)
          .replaceAll(sep, '/')
          .replace(/^(?=[$~])/, './') || '.'
      );
    if (Array.isArray(value)) return value.map(plain);
    if (value?.constructor !== Object) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
  };
  const mapOf = (entries: readonly Entry[]): YAMLMap => {
    const map = document.createNode({}) as YAMLMap;
    for (const [key, value, comment] of entries.filter(([, item]) => item !== undefined)) {
      const pair = document.createPair(key, plain(value)) as Pair<Node>;
      if (comment && isScalar(pair.key)) pair.key.commentBefore = oneLine(comment);
      map.add(pair);
    }
    return map;
  };
  document.contents = mapOf([
    ['output', 'results', 'Paths start from the folder of this file.'],
    ...top,
    ['stages', mapOf(stages.map(([name, entries]) => [name, mapOf(entries)]))],
  ]);
  document.commentBefore = [
    `voxtract init found ${found}.`,
    'This is a guess: check it with --dry-run, which shows who is paired with which file.',
    ...notes,
  ]
    .map(oneLine)
    .join('\n');
  return document.toString({ lineWidth: 0 });
}

export const located = (path: string | undefined): Located | undefined =>
  path === undefined ? undefined : new Located(path);

export const tableEntry = (table: { path: string } | undefined): Entry => [
  'table',
  located(table?.path),
  'One row for each scan.',
];

export const RESAMPLES: Entry = [
  'resamples',
  1000,
  'Enough for a first look. Use 5000 or more to publish.',
];
