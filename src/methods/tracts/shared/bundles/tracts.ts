// Which tracts are profiled, and where each scan's bundle of each is.
import type { PlanContext } from '../../../../analysis/plan.js';
import { InputError } from '../../../../common/errors.js';
import { listSome, quote, suggest } from '../../../../common/wording.js';
import { fileSize, shown } from '../../../../io/files.js';
import { openStreamlines } from '../../../../io/streamlines/read.js';
import { type Side, SIDES } from '../../../../stats/elastic/orient.js';
import { type BundleFile, filesByRow } from './bundle-files.js';
import type { ProfileOptions } from './options.js';
import { scanName, type Scans } from './scans.js';

export interface BundleSource {
  path: string;
  /** Set where the bundle is one group of a TRX file. */
  group?: string;
}

export interface PlannedTract {
  name: string;
  /** One for each scan; undefined where it has none. */
  sources: (BundleSource | undefined)[];
  start?: Side;
}

type Found = [tract: string, source: BundleSource];

/** Checks the file's header. Its doubts are told when it is read. */
async function groupNames(path: string): Promise<string[]> {
  return (await fileSize(path)) === 0 ? [] : (await openStreamlines(path, () => {})).groupNames;
}

/** A file with groups is never taken whole: it may hold all of a brain's bundles. */
function bundlesIn({ path, stem }: BundleFile, groups: readonly string[], name?: string): Found[] {
  if (groups.length === 0) return [[name ?? stem, { path }]];
  return groups
    .filter((group) => name === undefined || group === name)
    .map((group) => [group, { path, group }]);
}

function refuseUnnamedSubjects(tracts: readonly PlannedTract[]): void {
  const subjects = tracts.map(({ name }) => /(?<![a-z\d])sub-[a-z\d]+/i.exec(name)?.[0]);
  const owners = (tract: PlannedTract): number => tract.sources.filter(Boolean).length;
  const firstOwners = new Set(tracts.map(({ sources }) => sources.findIndex(Boolean)));
  const noneShared = firstOwners.size > 1 && tracts.every((tract) => owners(tract) === 1);
  if (!noneShared && new Set(subjects.filter(Boolean)).size < 2) return;
  throw new InputError(
    `The files' names would make each subject's bundle a tract of its own: ${listSome(
      tracts.map(({ name }) => name),
      3,
    )}. Put the subject in the file's name as a column, as in {participant_id}_*.trk.`,
  );
}

export async function findTracts(
  { bundles }: ProfileOptions,
  { sample, scans }: Scans,
  context: PlanContext,
): Promise<PlannedTract[]> {
  const isNamed = typeof bundles === 'object' && !Array.isArray(bundles);
  const entries: [string | undefined, string][] = isNamed
    ? Object.entries(bundles)
    : [bundles].flat().map((spec) => [undefined, spec]);
  if (entries.length === 0) throw new InputError('"bundles" is empty. Name a tract and its file.');
  const groupsOf = new Map<string, string[]>();
  const tracts = new Map<string, PlannedTract>();
  const add = (scan: number, [name, source]: Found): void => {
    if (!tracts.has(name)) tracts.set(name, { name, sources: scans.map(() => undefined) });
    const { sources } = tracts.get(name)!;
    if (sources[scan])
      throw new InputError(
        `Both ${shown(sources[scan].path)} and ${shown(source.path)} would be tract ${quote(name)}. Give a {column} pattern if they are different subjects', or narrow the pattern.`,
      );
    sources[scan] = source;
  };

  const rows = scans.map(({ row }) => row);
  for (const [name, spec] of entries) {
    const files = await filesByRow(spec, sample.whole, rows, context);
    for (const { path } of files.flat())
      if (!groupsOf.has(path)) groupsOf.set(path, await groupNames(context.input(path)));
    // Where a tract is one group of others' files, a file without groups is not that tract.
    const isGroup =
      name !== undefined && files.flat().some(({ path }) => groupsOf.get(path)!.length);
    files.forEach((scanFiles, scan) => {
      for (const found of scanFiles.flatMap((file) =>
        bundlesIn(file, groupsOf.get(file.path)!, name),
      ))
        if (!isGroup || found[1].group !== undefined) add(scan, found);
    });
    if (name === undefined || tracts.has(name)) continue;
    const { path } = files.flat().find((file) => groupsOf.get(file.path)!.length > 0)!;
    throw new InputError(
      `${shown(path)} has groups, but none named ${quote(name)}. ${suggest(name, groupsOf.get(path)!)}`,
    );
  }
  if (!isNamed) refuseUnnamedSubjects([...tracts.values()]);
  for (const { name, sources } of tracts.values()) {
    const lacking = scans.filter((_, scan) => !sources[scan]).map(scanName);
    if (lacking.length > 0)
      context.warn(
        `Tract ${quote(name)} has no bundle, and so no profile, for ${listSome(lacking)}.`,
      );
  }
  return [...tracts.values()];
}

export function setStarts(tracts: readonly PlannedTract[], { start = {} }: ProfileOptions): void {
  const names = tracts.map(({ name }) => name);
  for (const [name, given] of Object.entries(start)) {
    const tract = tracts[names.indexOf(name)] as PlannedTract | undefined;
    if (!tract) throw new InputError(`There is no tract ${quote(name)}. ${suggest(name, names)}`);
    tract.start = SIDES.find((side) => side === given);
    if (!tract.start)
      throw new InputError(
        `Tract ${quote(name)} cannot start at ${quote(given)}. ${suggest(given, SIDES)}`,
      );
  }
}
