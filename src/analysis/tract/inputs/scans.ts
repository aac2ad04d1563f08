// Merges the scans of several files, and pairs them with the rows of a table.
import { InputError, type Warn } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import { SESSION_NAMES } from '../../../io/profiles/columns.js';
import type { Profile, ProfileFile, Scan } from '../../../io/profiles/profile-file.js';
import {
  findColumn,
  parseNumber,
  plainName,
  type Table,
  textColumn,
} from '../../../stats/design/table.js';
import { identifierKey, matchIdentifiers } from '../../inputs/identifiers.js';

/** A scan with its profiles from all files. */
export interface WholeScan extends Scan {
  source: string;
  /** Its identifier is the name of a file, which may hold more than the subject's. */
  isFileName: boolean;
  profiles: (Profile & { source: string })[];
}

export function describeScan({ id, keys, source, place }: WholeScan): string {
  return id === undefined ? `${source}, ${place}` : [id, ...keys.values()].join(' ');
}

export function mergeScans(files: readonly ProfileFile[]): WholeScan[] {
  const merged = new Map<string, WholeScan>();
  for (const { source, layout, idColumn, scans, profiles } of files) {
    const wholeScans = new Map<Scan, WholeScan>();
    const seen = new Map<string, Scan>();
    scans.forEach((scan, at) => {
      let key = JSON.stringify([scan.id ?? at, ...scan.keys.values()]);
      const earlier = seen.get(key);
      // A lone wide table may hold visits without numbering them.
      if (earlier && layout === 'wide' && files.length === 1 && scan.keys.size === 0) key += at;
      else if (earlier)
        throw new InputError(
          `${source}, ${earlier.place} and ${scan.place}: ${quote([scan.id, ...scan.keys.values()].join(' '))} is there twice. Remove one, or tell them apart by a session.`,
          'profiles',
        );
      seen.set(key, scan);
      if (!merged.has(key))
        merged.set(key, { ...scan, source, isFileName: !idColumn, profiles: [] });
      const whole = merged.get(key)!;
      whole.covariates = new Map([...scan.covariates, ...whole.covariates]);
      wholeScans.set(scan, whole);
    });
    for (const profile of profiles)
      wholeScans.get(profile.scan)!.profiles.push({ ...profile, source });
  }
  return [...merged.values()];
}

/** The table's identifier for each of the scans' own, where there is no doubt. */
function translateIds(
  scans: readonly WholeScan[],
  ids: readonly string[],
  warn: Warn,
): Map<string, string> {
  const known = new Set(ids);
  const labels = new Set(scans.map(({ id }) => id!));
  const translated = new Map(
    [...labels].filter((label) => known.has(label)).map((label) => [label, label]),
  );
  const open = [...labels].filter((label) => !known.has(label));
  const unclaimed = [...known].filter((id) => !labels.has(id));
  const inNames =
    scans[0].isFileName && open.length > 0
      ? matchIdentifiers(unclaimed, [...labels])
      : new Map<string, string[]>();
  const keys = unclaimed.map((id) => identifierKey(id));
  const claims = new Map<string, string>();
  for (const label of open) {
    const key = identifierKey(label);
    const alike = unclaimed.filter(
      (id, at) => keys[at] === key || inNames.get(id)?.includes(label),
    );
    if (alike.length === 0) continue;
    const rival = claims.get(alike[0]);
    if (alike.length > 1 || rival !== undefined) {
      const [one, first, second] =
        rival === undefined ? [label, ...alike] : [alike[0], rival, label];
      throw new InputError(
        `${scans[0].source}: ${quote(one)} could be ${quote(first)} or ${quote(second)}. Spell the identifiers alike in the profiles and the table.`,
        'profiles',
      );
    }
    claims.set(alike[0], label);
    translated.set(label, alike[0]);
  }
  const [example] = claims;
  if (example)
    warn(
      `The profiles spell ${counted(claims.size, 'identifier')} differently: ${quote(example[0])} is taken to be ${quote(example[1])}. The pairing is saved.`,
    );
  return translated;
}

function sameSession(first: string, second: string): boolean {
  const key = (cell: string): string =>
    Number.isNaN(parseNumber(cell))
      ? identifierKey(cell, /^ses(sion)?$/)
      : String(parseNumber(cell));
  return first === second || key(first) === key(second);
}

/** The table's column for one of the profiles' keys: of the same name, or both a session's. */
function partnerOf(table: Table, key: string, keys: readonly string[]): number | undefined {
  const isSession = (name: string): boolean =>
    /^ses/.test(plainName(name)) && SESSION_NAMES.includes(plainName(name));
  const session = isSession(key)
    ? table.columns.findIndex((name) => isSession(name) && !keys.includes(name))
    : -1;
  return findColumn(table, key) ?? (session < 0 ? undefined : session);
}

/** For each row of the table, its scans. A table of subjects has several where there are sessions. */
export function scansByRow(
  table: Table,
  scans: readonly WholeScan[],
  match: 'id' | 'order',
  warn: Warn,
): WholeScan[][] {
  const { source } = scans[0];
  if (match === 'order' || scans.some(({ id }) => id === undefined)) {
    if (scans.length === table.rows.length) return scans.map((scan) => [scan]);
    throw new InputError(
      `${source} holds ${counted(scans.length, 'scan')}, but ${table.source} has ${counted(table.rows.length, 'row')}. Pairing by order needs one for each row, counted before any filter.`,
      'profiles',
    );
  }
  if (table.id === undefined)
    throw new InputError(
      `${table.source} has no identifier column, so its rows cannot be paired with profiles. Set "id", or ask for "match: order".`,
      'table',
    );
  const ids = textColumn(table, table.id);
  const translated = translateIds(
    scans,
    ids.filter((id) => id !== undefined),
    warn,
  );
  const byId = new Map<string | undefined, WholeScan[]>();
  for (const scan of scans.filter(({ id }) => translated.has(id!))) {
    const id = translated.get(scan.id!);
    byId.set(id, [...(byId.get(id) ?? []), scan]);
  }
  const keys = [...new Set(scans.flatMap((scan) => [...scan.keys.keys()]))];
  const partners = new Map(keys.map((key) => [key, partnerOf(table, key, keys)]));
  const paired = table.rows.map(({ cells }, row) =>
    (byId.get(ids[row]) ?? []).filter((scan) =>
      [...scan.keys].every(
        ([key, cell]) =>
          partners.get(key) === undefined || sameSession(cell, cells[partners.get(key)!]),
      ),
    ),
  );
  const used = new Set(paired.flat());
  const strays = scans.filter((scan) => !used.has(scan)).map(describeScan);
  if (used.size === 0)
    throw new InputError(
      `No scan of ${source}, such as ${quote(strays[0])}, is in ${table.source}, whose column ${quote(table.id)} starts with ${quote(ids[0] ?? '')}. Spell identifiers and sessions alike, set "id", or ask for "match: order".`,
      'profiles',
    );
  if (strays.length > 0)
    warn(
      `${table.source} has no row for the profiles of ${counted(strays.length, 'scan')}: ${listSome(strays, 4)}.`,
    );
  return paired;
}

/** One row for each scan of each row of the table, with the columns of both. A row may have no scan. */
export function joinScans(
  table: Table,
  paired: readonly WholeScan[][],
): { table: Table; scans: (WholeScan | undefined)[] } {
  const names = new Set(
    paired.flat().flatMap(({ keys, covariates }) => [...keys.keys(), ...covariates.keys()]),
  );
  const added = [...names].filter((name) => !table.columns.includes(name));
  const scans = paired.flatMap((matches) => (matches.length > 0 ? matches : [undefined]));
  const rows = table.rows.flatMap(({ line, cells }, row) =>
    (paired[row].length > 0 ? paired[row] : [undefined]).map((scan) => ({
      line,
      cells: [
        ...cells,
        ...added.map((name) => scan?.keys.get(name) ?? scan?.covariates.get(name) ?? ''),
      ],
    })),
  );
  return { table: { ...table, columns: [...table.columns, ...added], rows }, scans };
}
