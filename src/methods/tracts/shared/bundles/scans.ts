// Which scans are profiled, and each one's maps.
import { isPattern, patternColumns } from '../../../../analysis/inputs/file-sets.js';
import { requireOneVolume, warnOfOrientation } from '../../../../analysis/inputs/grids.js';
import {
  type ImageSource,
  pairImages,
  type Pairing,
  readHeaders,
  unpairedImages,
} from '../../../../analysis/inputs/image-sources.js';
import { refuseRepeats, requireImages } from '../../../../analysis/inputs/observations.js';
import { blankTable, readCovariates, Sample } from '../../../../analysis/inputs/sample.js';
import type { TableOptions } from '../../../../analysis/options/observations.js';
import type { PlanContext } from '../../../../analysis/plan.js';
import { blame, InputError } from '../../../../common/errors.js';
import { counted, quote } from '../../../../common/wording.js';
import { shown } from '../../../../io/files.js';
import type { ImageHeader } from '../../../../io/nifti/header.js';
import { textColumn } from '../../../../stats/design/table.js';
import type { ProfileOptions } from './options.js';
import { keyColumnsOf } from './row-keys.js';

export const NODE_COLUMNS = ['tract', 'node', 'position'];

type ScanSelection = Pick<ProfileOptions, 'maps' | 'match' | 'missingImages' | keyof TableOptions>;

export interface Scan {
  /** Its row in the whole table. */
  row: number;
  /** Its cells in the key columns. */
  keys: string[];
  /** One for each metric. */
  maps: ImageSource[];
}

export interface Scans {
  sample: Sample;
  keyColumns: string[];
  metrics: string[];
  scans: Scan[];
  /** Without those that an earlier stage has still to write. */
  headers: Map<string, ImageHeader>;
}

function checkMetrics({ maps }: ScanSelection, id: string): void {
  const names = Object.keys(maps);
  if (names.length === 0) throw new InputError('"maps" is empty. Name a metric and its images.');
  const taken = [id, ...NODE_COLUMNS].map((name) => name.toLowerCase());
  for (const name of names) {
    if (name === maps[name])
      throw new InputError(`${quote(name)} needs a metric's name. Write it as fa=${name}.`);
    if (taken.includes(name.toLowerCase()))
      throw new InputError(`The profiles already have a column ${quote(name)}. Rename the metric.`);
    taken.push(name.toLowerCase());
  }
}

async function onlyImage(spec: string | string[], context: PlanContext): Promise<ImageSource> {
  const images = await unpairedImages(spec, { wholeFiles: true }, context);
  if (images.length === 1) return images[0];
  throw new InputError(
    `${quote(String(spec))} gives ${counted(images.length, 'image')}, and there is no table to say whose each is. Give "table".`,
  );
}

async function checkMaps(
  sources: readonly ImageSource[],
  context: PlanContext,
): Promise<Map<string, ImageHeader>> {
  const headers = await readHeaders(
    sources.map(({ path }) => path),
    context,
  );
  for (const { path, volume } of sources) {
    const header = headers.get(path);
    if (header?.format === 'GIFTI' || header?.format === 'curv')
      throw new InputError(`${shown(path)} holds values on a surface. Give a volume.`);
    if (header && volume === undefined) requireOneVolume(header);
  }
  warnOfOrientation([...headers.values()], context.warn);
  return headers;
}

async function loneScan(
  options: ScanSelection,
  context: PlanContext,
  other = '',
): Promise<Omit<Scans, 'headers' | 'metrics'>> {
  const sample = new Sample(blankTable('the scan', 1), context.warn);
  sample.filter(options.where);
  const maps: ImageSource[] = [];
  for (const spec of Object.values(options.maps))
    maps.push(await blame('maps', () => onlyImage(spec, context)));
  const subject = (maps[0]?.path ?? other).match(/(?<![a-z\d])sub-[a-z\d]+/gi)?.at(-1) ?? '1';
  return { sample, keyColumns: ['subject'], scans: [{ row: 0, keys: [subject], maps }] };
}

async function tabledScans(
  sample: Sample,
  options: ScanSelection,
  context: PlanContext,
  other = '',
): Promise<Omit<Scans, 'headers' | 'metrics'>> {
  const { whole: table, kept } = sample;
  if (table.id === undefined)
    throw new InputError(
      `${table.source} has no identifier column by a usual name. Set "id".`,
      'table',
    );
  if (NODE_COLUMNS.includes(table.id.toLowerCase()))
    throw new InputError(
      `The profiles need the name ${quote(table.id)}. Rename that column of ${table.source}.`,
      'id',
    );
  sample.filter(options.where);
  sample.requireValues(table.id);
  const specs = Object.values(options.maps);
  const pairings: Pairing[][] = [];
  const sources = await blame('maps', async () => {
    for (const spec of specs) {
      pairings.push(await pairImages(spec, { table, wanted: kept, match: options.match }, context));
      requireImages(sample, pairings.at(-1)!, options.missingImages);
    }
    const picked = pairings.map((pairing) => sample.pick(pairing) as ImageSource[]);
    for (const mapSources of picked) refuseRepeats(sample, mapSources);
    return picked;
  });
  const keyColumns = keyColumnsOf(
    sample,
    [...specs, other].flatMap((spec) => (isPattern(spec, context) ? patternColumns(spec) : [])),
    [...NODE_COLUMNS, ...Object.keys(options.maps).map((name) => name.toLowerCase())],
  );
  const cells = keyColumns.map((column) => textColumn(table, column));
  const scans = [...kept].map((row, index) => ({
    row,
    keys: cells.map((column) => column[row]!),
    maps: sources.map((mapSources) => mapSources[index]),
  }));
  return { sample, keyColumns, scans };
}

/** @param other Another path or pattern of each scan, which may help to name it. */
export async function selectScans(
  given: Partial<ScanSelection> & Omit<ScanSelection, 'maps'>,
  context: PlanContext,
  other?: string,
): Promise<Scans> {
  const options = { ...given, maps: given.maps ?? {} };
  const table = await readCovariates(options, context);
  if (given.maps) blame('maps', () => checkMetrics(options, table?.id ?? 'subject'));
  const selected = await (table
    ? tabledScans(new Sample(table, context.warn), options, context, other)
    : loneScan(options, context, other));
  const sources = selected.scans.flatMap(({ maps }) => maps);
  const headers = await blame('maps', () => checkMaps(sources, context));
  return { ...selected, metrics: Object.keys(options.maps), headers };
}

export function scanName({ keys }: Scan): string {
  return keys.join(' ');
}
