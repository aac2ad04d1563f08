// Decides which rows are analysed, and with which profiles.
import { InputError } from '../../../common/errors.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import { hasValues, type Tract } from '../../../domain/tract.js';
import type { ProfileFile } from '../../../io/profiles/profile-file.js';
import { type Listing, listing } from '../../../report/content.js';
import type { Table } from '../../../stats/design/table.js';
import { Sample } from '../../inputs/sample.js';
import { narrowSample, type StudySpec } from '../../inputs/study.js';
import type { Needs } from '../../method.js';
import type { TractInputOptions } from '../../options/profiles.js';
import type { PlanContext } from '../../plan.js';
import { assembleTracts } from './assemble.js';
import { readProfileFiles } from './profile-files.js';
import { describeScan, joinScans, mergeScans, scansByRow, type WholeScan } from './scans.js';
import { type Screening, screenTracts } from './screen.js';

export interface ProfileTable {
  /** The covariates, joined with those in the profiles' own files. */
  table: Table;
  scans: (WholeScan | undefined)[];
  layouts: string[];
}

function tableOfScans(files: readonly ProfileFile[], scans: readonly WholeScan[]): Table {
  const { source, idColumn = 'subject' } = files[0];
  const hasIds = scans.every(({ id }) => id !== undefined);
  return {
    source: files.length > 1 ? 'the profiles' : source,
    ...(hasIds ? { columns: [idColumn], id: idColumn } : { columns: [] }),
    rows: scans.map(({ id, line }, at) => ({
      line: files.length > 1 ? at + 1 : line,
      cells: hasIds ? [id!] : [],
    })),
  };
}

export async function readProfileTable(
  options: TractInputOptions,
  given: Table | undefined,
  context: PlanContext,
): Promise<ProfileTable> {
  const subject: Record<string, string> =
    options.table === undefined && options.id !== undefined ? { subject: options.id } : {};
  const profileColumns = { ...subject, ...options.profileColumns };
  const files = await readProfileFiles({ ...options, profileColumns }, given, context);
  const scans = mergeScans(files);
  const isOwnTable =
    given === undefined || (files.length === 1 && given.source === files[0].source);
  const joined = isOwnTable
    ? joinScans(
        tableOfScans(files, scans),
        scans.map((scan) => [scan]),
      )
    : joinScans(given, scansByRow(given, scans, options.match, context.warn));
  return { ...joined, layouts: [...new Set(files.map(({ layout }) => layout))] };
}

export interface ChosenProfiles {
  sample: Sample;
  /** One for each kept row, as are the rows of the tracts. */
  scans: WholeScan[];
  tracts: Tract[];
}

export function dropEmptyScans(
  sample: Sample,
  hasProfile: (row: number) => boolean | undefined,
): void {
  sample.drop('no profile', (row) => (hasProfile(row) ? undefined : 'it has no profile'));
}

export function chooseProfiles(
  { table, scans: all }: ProfileTable,
  options: TractInputOptions & Screening,
  spec: StudySpec,
  needs: Needs,
  { warn }: PlanContext,
): ChosenProfiles {
  const sample = new Sample(table, warn);
  sample.filter(options.where);
  dropEmptyScans(sample, (row) => all[row]?.profiles.some(({ values }) => hasValues(values)));
  narrowSample(sample, spec, needs);
  const scans = sample.pick(all) as WholeScan[];
  const seen = new Map<WholeScan, number>();
  sample.table.rows.forEach(({ line }, row) => {
    const earlier = seen.get(scans[row]);
    if (earlier === undefined) return void seen.set(scans[row], line);
    throw new InputError(
      `${table.source}, lines ${earlier} and ${line}: the profiles of ${quote(describeScan(scans[row]))} would count as two observations. Remove one row, choose one with "where", or give the table and the profiles a session column.`,
    );
  });
  return {
    sample,
    scans,
    tracts: screenTracts(assembleTracts(scans), scans.map(describeScan), options, warn),
  };
}

export function describeProfiles(
  { layouts }: ProfileTable,
  { scans, tracts }: ChosenProfiles,
): string {
  const metrics = [...new Set(tracts.flatMap((tract) => [...tract.metrics.keys()]))];
  return `${counted(scans.length, 'scan')} and ${counted(tracts.length, 'tract')}, in the ${layouts.join(' and ')} layout; metrics: ${listSome(metrics)}`;
}

export function profilePairing({ sample, scans }: ChosenProfiles): Listing {
  const ids = sample.pick(sample.ids);
  const rows = sample.table.rows.map(({ line }, row) => {
    const { id, keys, source, place } = scans[row];
    return [ids[row], line, id, [...keys.values()].join(' ') || undefined, source, place];
  });
  return listing('Pairing', {
    columns: ['id', 'line', 'profile_id', 'session', 'file', 'place'],
    rows,
  });
}
