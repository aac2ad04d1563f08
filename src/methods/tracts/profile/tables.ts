// The profile stage's tables.
import { relative } from 'node:path';
import { type Cell, writeTable } from '../../../io/table.js';
import { type Listing, listing } from '../../../report/content.js';
import { NODE_COLUMNS, type Scans } from '../shared/bundles/scans.js';
import type { PlannedTract } from '../shared/bundles/tracts.js';
import type { DirectedProfile, Tract } from '../shared/model/bundles/tract.js';

export interface ProfiledTract extends PlannedTract {
  /** Undefined if no scan has any streamlines of it. */
  ends?: Pick<Tract, 'start' | 'end'>;
  /** One for each scan; undefined where it has none. */
  profiles: (DirectedProfile | undefined)[];
}

const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

export function writeProfiles(
  path: string,
  { keyColumns, metrics, scans }: Scans,
  tracts: readonly ProfiledTract[],
): Promise<void> {
  const rows = scans.flatMap(({ keys }, scan) =>
    tracts.flatMap(({ name, profiles: { [scan]: profile } }) =>
      Array.from(profile?.position ?? [], (position, node) => [
        ...keys,
        name,
        node + 1,
        rounded(position, 6),
        ...profile!.maps.map(({ values }) => rounded(values[node], 8)),
      ]),
    ),
  );
  return writeTable(path, [...keyColumns, ...NODE_COLUMNS, ...metrics], rows);
}

const CHECKS: Record<string, (profile: DirectedProfile) => number> = {
  removed: ({ removed }) => removed,
  reversed: ({ reversed }) => reversed,
  unclear: ({ unclear }) => unclear,
  length: ({ length }) => rounded(length, 5),
  agreement: ({ agreement }) => rounded(agreement, 3),
  outside: ({ maps }) => rounded(Math.max(...maps.map(({ outside }) => outside)), 3),
  missing: ({ maps }) => rounded(Math.max(...maps.map(({ missing }) => missing)), 3),
};

export function writeBundleChecks(
  path: string,
  { keyColumns, scans }: Scans,
  tracts: readonly ProfiledTract[],
): Promise<void> {
  const rows = scans.flatMap(({ keys }, scan) =>
    tracts.map(({ name, ends, profiles: { [scan]: profile } }) => [
      ...keys,
      name,
      ends?.start,
      profile?.streamlines ?? 0,
      ...Object.values(CHECKS).map((check) => profile && check(profile)),
    ]),
  );
  const columns = [...keyColumns, 'tract', 'start', 'streamlines', ...Object.keys(CHECKS)];
  return writeTable(path, columns, rows);
}

/** @param base The folder from which paths are given. */
export function filePairing(
  { keyColumns, metrics, scans }: Scans,
  tracts: readonly PlannedTract[],
  base: string,
): Listing {
  const rows = scans.flatMap(({ keys, maps }, scan): Cell[][] => [
    ...maps.map((map, metric) => [
      ...keys,
      'map',
      metrics[metric],
      relative(base, map.path),
      (map.volume ?? 0) + 1,
    ]),
    ...tracts.map(({ name, sources: { [scan]: source } }) => [
      ...keys,
      'bundle',
      name,
      source && relative(base, source.path),
      undefined,
    ]),
  ]);
  return listing('Pairing', { columns: [...keyColumns, 'kind', 'name', 'path', 'volume'], rows });
}
