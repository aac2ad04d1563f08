// Which scans a stage fits: one, or one for each row of a table.
import { dirname, relative, sep } from 'node:path';
import {
  fillPattern,
  isPattern,
  isWildcard,
  patternColumns,
} from '../../../analysis/inputs/file-sets.js';
import {
  type ImageSource,
  pairImages,
  unpairedImages,
} from '../../../analysis/inputs/image-sources.js';
import { refuseRepeats, requireImages } from '../../../analysis/inputs/observations.js';
import { blankTable, readCovariates, Sample } from '../../../analysis/inputs/sample.js';
import { folderLabels } from '../../../analysis/outputs/labels.js';
import type { PlanContext } from '../../../analysis/plan.js';
import { blame, InputError } from '../../../common/errors.js';
import { quote } from '../../../common/wording.js';
import { namesImage } from '../../../io/images.js';
import { IMAGE_NAME } from '../../../io/nifti/header.js';
import { columnName, textColumn } from '../../../stats/design/table.js';
import type { ScanSources } from './options.js';

export interface Member {
  path: string;
  /** Its row in the whole table. */
  row: number;
  /** Its folder and the stem of its output keys; empty for a single scan. */
  label: string;
  /** Its cells in the key columns. */
  keys: (string | undefined)[];
}

export interface Cohort {
  sample: Sample;
  members: Member[];
  /** The columns that tell the scans apart. None for a single scan. */
  keyColumns: string[];
}

function namesOneImage(spec: string | string[], context: PlanContext): spec is string {
  return (
    typeof spec === 'string' &&
    namesImage(spec) &&
    !isPattern(spec, context) &&
    !isWildcard(spec, context)
  );
}

/** Each path from the deepest folder that holds them all, without its extension. */
function distinguishingNames(paths: readonly string[]): string[] {
  let folder = dirname(paths[0]);
  while (folder !== dirname(folder) && !paths.every((path) => path.startsWith(folder + sep)))
    folder = dirname(folder);
  return paths.map((path) => relative(folder, path).replace(IMAGE_NAME, ''));
}

export async function selectScans(options: ScanSources, context: PlanContext): Promise<Cohort> {
  const [option, spec] = options.series ? ['series', options.series] : ['dwi', options.dwi];
  if (spec === undefined) throw new InputError('There is no scan. Give "dwi" or "series".');
  if (namesOneImage(spec, context)) {
    const members = [{ path: context.resolve(spec), row: 0, label: '', keys: [] }];
    return { sample: new Sample(blankTable('the scan', 1), context.warn), members, keyColumns: [] };
  }
  const table = await readCovariates(options, context);
  const request = { notAnImage: options.mask && context.resolve(options.mask), wholeFiles: true };
  const unpaired = table
    ? undefined
    : await blame(option, () => unpairedImages(spec, request, context));
  const sample = new Sample(
    table ?? blankTable('the list of scans', unpaired!.length),
    context.warn,
  );
  sample.filter(options.where);
  const sources = await blame(option, async () => {
    const pairings =
      unpaired ??
      (await pairImages(
        spec,
        { ...request, table: sample.whole, wanted: sample.kept, match: options.match },
        context,
      ));
    requireImages(sample, pairings, options.missingImages);
    const picked = sample.pick(pairings) as ImageSource[];
    refuseRepeats(sample, picked);
    return picked;
  });

  const { whole } = sample;
  const named = [whole.id ?? [], isPattern(spec, context) ? patternColumns(spec) : []].flat();
  const columns = [...new Set(named.map((name) => columnName(whole, name)))];
  const cells = columns.map((column) => textColumn(sample.table, column));
  const names = distinguishingNames(sources.map(({ path }) => path));
  const keys = sources.map((_, index) =>
    columns.length > 0 ? cells.map((column) => column[index]) : [names[index]],
  );
  const firstIsEnough = new Set(keys.map(([first]) => first)).size === keys.length;
  const labels = folderLabels(keys.map((key) => (firstIsEnough ? (key[0] ?? '') : key.join('_'))));
  const members = [...sample.kept].map((row, index) => ({
    path: sources[index].path,
    row,
    label: labels[index],
    keys: keys[index],
  }));
  return { sample, members, keyColumns: columns.length > 0 ? columns : ['scan'] };
}

/** Each member's text file: one for all, or a {column} pattern. */
export function textFiles(
  { sample, members }: Cohort,
  spec: string,
  context: PlanContext,
): Promise<string[]> {
  const fileOf = async ({ row }: Member): Promise<string> => {
    const path = isPattern(spec, context)
      ? await fillPattern(spec, sample.whole, row, context)
      : spec;
    if (path !== undefined) return path;
    throw new InputError(
      `${sample.whole.source}, line ${sample.whole.rows[row].line}: a cell that ${quote(spec)} needs is empty. Fill it in.`,
    );
  };
  return Promise.all(members.map(fileOf));
}

/** Each member's image: one for all, or any form that "images" takes. */
export async function imageFiles(
  { sample, members }: Cohort,
  spec: string,
  { match }: ScanSources,
  context: PlanContext,
): Promise<string[]> {
  if (context.isPending(context.resolve(spec)) || namesOneImage(spec, context))
    return members.map(() => context.input(spec));
  const pairings = await pairImages(
    spec,
    { table: sample.whole, wanted: sample.kept, match, wholeFiles: true },
    context,
  );
  requireImages(sample, pairings, 'refuse');
  return (sample.pick(pairings) as ImageSource[]).map(({ path }) => path);
}
