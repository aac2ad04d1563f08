// Finds and reads the files of profiles that a study names.
import { readdirSync, statSync } from 'node:fs';
import { basename, join, sep } from 'node:path';
import { blame, InputError } from '../../../common/errors.js';
import { compareNaturally, listSome, quote, suggest } from '../../../common/wording.js';
import { gridOf, parseGrid } from '../../../io/cell-grid.js';
import { isFile, shown } from '../../../io/files.js';
import { ROLES } from '../../../io/profiles/columns.js';
import type { ProfileFile } from '../../../io/profiles/profile-file.js';
import { detectLayout, fileStem, namesInPath, readProfileFile } from '../../../io/profiles/read.js';
import { meanPathOf, TRACULA_PATH } from '../../../io/profiles/tracula.js';
import { parseTable, readSheetTexts } from '../../../io/table.js';
import { type Table, textColumn } from '../../../stats/design/table.js';
import {
  fillPattern,
  findFiles,
  isPattern,
  isWildcard,
  patternColumns,
} from '../../inputs/file-sets.js';
import type { ProfileOptions } from '../../options/profiles.js';
import type { PlanContext } from '../../plan.js';

interface Source {
  path: string;
  /** Found by looking in a folder, where other tables lie too. */
  isGuess?: boolean;
  /** Whose file it is, by the pattern that named it. */
  owner?: { id?: string; keys: Map<string, string> };
}

const isTable = (path: string): boolean =>
  /\.(csv|tsv|txt|dat)$/i.test(path) && !TRACULA_PATH.test(path) && !basename(path).startsWith('.');

/** Which names are wanted, in any letter case. It remembers those on offer, for its message. */
class Choice {
  private readonly offered = new Set<string>();
  readonly names?: string[];

  constructor(
    private readonly option: 'tracts' | 'metrics',
    given: string | string[] | undefined,
  ) {
    this.names = given === undefined ? undefined : [given].flat();
  }

  readonly wants = (name: string): boolean => {
    this.offered.add(name);
    return this.names?.some((wanted) => wanted.toLowerCase() === name.toLowerCase()) ?? true;
  };

  check(): void {
    const offered = [...this.offered];
    const absent = this.names?.find(
      (name) => !offered.some((offeredName) => offeredName.toLowerCase() === name.toLowerCase()),
    );
    if (absent === undefined) return;
    throw new InputError(
      `The profiles have no ${this.option.slice(0, -1)} ${quote(absent)}. ${suggest(absent, offered)}`,
      this.option,
    );
  }
}

async function byPattern(
  pattern: string,
  table: Table | undefined,
  context: PlanContext,
): Promise<Source[]> {
  if (table?.id === undefined)
    throw new InputError(
      `${quote(pattern)} names a column. Give a "table" with an identifier column.`,
    );
  const ids = textColumn(table, table.id);
  const others = patternColumns(pattern).filter((column) => column !== table.id);
  const cells = others.map((column) => textColumn(table, column));
  const sources = new Map<string, Source>();
  for (const row of table.rows.keys()) {
    const path = await fillPattern(pattern, table, row, context, isTable);
    const keys = new Map(others.map((column, at) => [column, cells[at][row]!]));
    if (path !== undefined && isFile(path))
      sources.set(path, { path, owner: { id: ids[row], keys } });
  }
  return [...sources.values()];
}

async function expand(
  item: string,
  table: Table | undefined,
  context: PlanContext,
): Promise<Source[]> {
  const path = context.resolve(item);
  let sources: Source[] = [{ path }];
  if (isPattern(item, context)) sources = await byPattern(item, table, context);
  else if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
    sources = readdirSync(path)
      .sort(compareNaturally)
      .map((name) => ({ path: join(path, name), isGuess: true }))
      .filter((source) => isTable(source.path) && isFile(source.path));
  else if (isWildcard(item, context))
    sources = (await findFiles(item, context, isTable)).map((found) => ({ path: found }));
  if (sources.length > 0) return sources;
  throw new InputError(
    `No table matches ${quote(item)}, looking from ${context.resolve('.')}. Correct the path.`,
  );
}

/** For files that do not say whose they are: a BIDS name's subject, or the words in which the paths differ. */
function ownersByName(paths: readonly string[]): Source['owner'][] {
  const words = paths.map((path) => path.split(new RegExp(`(?=[\\${sep}_.])`)));
  const shared = (lists: string[][]): number =>
    lists[0].findIndex((word, at) => lists.some((other) => other[at] !== word));
  const head = shared(words);
  const tail = shared(words.map((fileWords) => fileWords.toReversed()));
  return paths.map((path, at) => {
    const entity = (name: string): string | undefined =>
      [...path.matchAll(new RegExp(`(?<![a-z\\d])${name}-[a-z\\d]+`, 'gi'))].at(-1)?.[0];
    const distinctive =
      head < 0
        ? fileStem(path)
        : words[at]
            .slice(head, words[at].length - tail)
            .join('')
            .slice(1);
    const session = entity('ses');
    return {
      id: entity('sub') ?? (distinctive || fileStem(path)),
      keys: new Map(session ? [['session', session]] : []),
    };
  });
}

/** Two group tables of one tract and metric in a folder may be two sites, or two measures under one name. */
function refuseRivals(files: readonly ProfileFile[]): void {
  const holders = new Map<string, string>();
  for (const { source, profiles } of files) {
    for (const key of new Set(
      profiles.map(({ tract, metric }) => `${quote(metric)} of ${quote(tract)}`),
    )) {
      if (holders.has(key))
        throw new InputError(
          `${holders.get(key)} and ${source} both hold ${key}. Name one in place of the folder, or list both if they are parts of one study.`,
        );
      holders.set(key, source);
    }
  }
}

/** Reads each file, with only the tracts and metrics that are asked for. */
export async function readProfileFiles(
  { profiles, layout, profileColumns: columns = {}, tracts, metrics }: ProfileOptions,
  table: Table | undefined,
  context: PlanContext,
): Promise<ProfileFile[]> {
  const stranger = Object.keys(columns).find((role) => !ROLES.includes(role));
  if (stranger !== undefined)
    throw new InputError(
      `A column cannot be the ${quote(stranger)}. ${suggest(stranger, ROLES)}`,
      'profileColumns',
    );
  const tract = new Choice('tracts', tracts);
  const metric = new Choice('metrics', metrics);
  const groups: [string | undefined, string | string[]][] =
    typeof profiles === 'string' || Array.isArray(profiles)
      ? [[undefined, profiles]]
      : Object.entries(profiles);

  const readGroup = async (name: string | undefined, items: string[]): Promise<ProfileFile[]> => {
    const files: (ProfileFile & Source)[] = [];
    for (const item of items) {
      const before = files.length;
      for (const source of await expand(item, table, context)) {
        const { path, isGuess } = source;
        if (isGuess && /licen[cs]e|readme/i.test(basename(path))) continue;
        const sheets = await readSheetTexts(isGuess ? path : context.input(path));
        for (const sheet of sheets) {
          // A workbook of several sheets has a metric on each.
          const [place, sheetName] =
            sheets.length > 1
              ? [`${shown(path)}, sheet ${quote(sheet.name)}`, sheet.name]
              : [shown(path), name];
          if (sheets.length > 1 && !metric.wants(sheet.name)) continue;
          const read = sheet.separator
            ? gridOf(parseTable(sheet.text, place, sheet.separator))
            : parseGrid(sheet.text, place);
          if ((isGuess || sheets.length > 1) && !detectLayout(path, read.head, columns)) continue;
          for (const input of [path, meanPathOf(path)])
            if (input !== undefined) context.input(input);
          const names = {
            ...namesInPath(path),
            ...(sheetName !== undefined && { metric: sheetName }),
          };
          const request = { columns, ...names, wantsTract: tract.wants, wantsMetric: metric.wants };
          files.push({ ...(await readProfileFile(path, read, layout, request)), ...source });
        }
        if (sheets.length > 1) metric.check();
      }
      if (files.length === before)
        throw new InputError(
          `${shown(context.resolve(item))} holds no table of profiles. Name the files.`,
        );
    }
    refuseRivals(files.filter(({ isGuess, scans }) => isGuess && scans.length > 1));
    const nameless = files.filter(({ scans }) => scans.length === 1 && scans[0].id === undefined);
    const owners = nameless.length > 0 ? ownersByName(nameless.map(({ path }) => path)) : [];
    nameless.forEach(({ scans: [scan], owner }, at) => {
      const { id, keys } = owner ?? owners[at]!;
      Object.assign(scan, { id, keys: new Map([...keys, ...scan.keys]) });
    });
    return files;
  };

  const files: ProfileFile[] = [];
  for (const [name, items] of groups)
    files.push(...(await blame('profiles', () => readGroup(name, [items].flat()))));
  tract.check();
  metric.check();
  if (files.some((file) => file.profiles.length > 0)) return files;
  throw new InputError(
    `${listSome(
      files.map(({ source }) => source),
      3,
    )}: no column of numbers varies along a tract. Check the file, "tracts" and "metrics".`,
    'profiles',
  );
}
