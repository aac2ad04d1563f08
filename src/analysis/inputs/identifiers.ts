// Finds each row's file by its identifier. A wrong pairing is a wrong result, so doubt is refused.
import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { shown } from '../../io/files.js';
import { ID_NAMES, plainName, type Table, textColumn } from '../../stats/design/table.js';

export function usualIdColumn(columns: readonly string[]): string | undefined {
  const plain = columns.map(plainName);
  return ID_NAMES.map((name) => columns[plain.indexOf(name)]).find(
    (column) => column !== undefined,
  );
}

/** Where a program named no identifier, the column that a file's would be. */
export function identifierOf(table: Table | undefined): string | undefined {
  return table && (table.id ?? usualIdColumn(table.columns));
}

/** That column, if its values repeat. */
export function repeatedIdentifier(table: Table | undefined): string | undefined {
  const column = identifierOf(table);
  const ids = column === undefined ? [] : textColumn(table!, column).filter(Boolean);
  return new Set(ids).size < ids.length ? column : undefined;
}

/** A run of letters or of digits, without its case or leading zeros. */
interface Token {
  text: string;
  /** It follows the one before with no separator. */
  joined: boolean;
}

function tokenise(name: string): Token[] {
  return Array.from(
    name.normalize().matchAll(/([^\p{L}\d]*)(\p{L}+|\d+)/gu),
    ([, gap, run], index) => ({
      text: run.toLowerCase().replace(/^0+(?=\d)/, ''),
      joined: gap === '' && index > 0,
    }),
  );
}

function keyOf(tokens: readonly Token[]): string {
  return tokens.map(({ text }) => text).join(' ');
}

/** The same for spellings that differ in letter case, separators, leading zeros or `prefix`. */
export function identifierKey(id: string, prefix = /^sub$/): string {
  const tokens = tokenise(id);
  return keyOf(tokens.length > 1 && prefix.test(tokens[0].text) ? tokens.slice(1) : tokens);
}

function sharedLength(lists: readonly Token[][]): number {
  const differs = lists[0].findIndex(({ text }, index) =>
    lists.some((tokens) => tokens[index]?.text !== text),
  );
  return differs < 0 ? lists[0].length : differs;
}

/**
 * For each path, the stretches that may be its identifier. Such a stretch takes in some of what
 * differs between the paths, and splits no word there: P1 is not found in P1b, nor in P10.
 */
function candidateKeys(paths: readonly string[]): string[][] {
  const lists = paths.map(tokenise);
  const prefix = paths.length > 1 ? sharedLength(lists) : 0;
  const suffix = paths.length > 1 ? sharedLength(lists.map((tokens) => tokens.toReversed())) : 0;
  return lists.map((tokens) => {
    const tail = Math.max(prefix, tokens.length - suffix);
    // A BIDS name says which part is the subject, so that subject 1 is not found in ses-1.
    const subject = tokens.findLastIndex(
      ({ text, joined }, index) => text === 'sub' && !joined && index < tail,
    );
    const isBids = subject >= 0 && subject + 1 >= prefix;
    const keys = new Set<string>();
    for (let start = 0; start < Math.max(tail, prefix + 1) && start < tokens.length; start++) {
      if (
        (start > prefix && tokens[start].joined && tokens[start - 1].text !== 'sub') ||
        (isBids && start > subject + 1)
      )
        continue;
      for (
        let end = Math.max(start + 1, prefix);
        end <= Math.min(tokens.length, start + 16);
        end++
      ) {
        const splitsWord = end < tail && tokens[end].joined;
        if (!splitsWord && (end > prefix || tail === prefix))
          keys.add(keyOf(tokens.slice(start, end)));
      }
    }
    return [...keys];
  });
}

function appearsIn(path: string, id: string): boolean {
  const escaped = id.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`(?<!\\d)${escaped}(?!\\d)`).test(path);
}

/** For each identifier, the paths that carry it. Letter case, leading zeros and "sub-" may differ. */
export function matchIdentifiers(
  ids: readonly string[],
  paths: readonly string[],
): Map<string, string[]> {
  const idsByKey = new Map<string, string[]>();
  for (const id of new Set(ids)) {
    const key = identifierKey(id);
    idsByKey.set(key, [...(idsByKey.get(key) ?? []), id]);
  }
  const matches = new Map<string, string[]>();
  candidateKeys(paths).forEach((keys, index) => {
    const path = paths[index];
    const found = keys.filter((key) => idsByKey.has(key));
    const longest = found.filter(
      (key) => !found.some((other) => other !== key && ` ${other} `.includes(` ${key} `)),
    );
    const alike = longest.flatMap((key) => idsByKey.get(key)!);
    const exact = longest.length === 1 ? alike.filter((id) => appearsIn(path, id)) : [];
    const owners = exact.length === 1 ? exact : alike;
    if (owners.length > 1) {
      throw new InputError(
        `${shown(path)} could belong to ${quote(owners[0])} or to ${quote(owners[1])}. Give a {column} pattern, which leaves no doubt.`,
      );
    }
    if (owners.length === 1) matches.set(owners[0], [...(matches.get(owners[0]) ?? []), path]);
  });
  return matches;
}

/** The identifiers that were found under another spelling. */
export function inexactMatches(matches: ReadonlyMap<string, string[]>): string[] {
  return [...matches].filter(([id, [path]]) => !appearsIn(path, id)).map(([id]) => id);
}
