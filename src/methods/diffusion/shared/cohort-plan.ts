// What the stages share that work on one scan, or on each of a cohort.
import { relative } from 'node:path';
import { alignWith, requireOneVolume, warnOfOrientation } from '../../../analysis/inputs/grids.js';
import { writeIndex } from '../../../analysis/inputs/image-index.js';
import { readHeaders } from '../../../analysis/inputs/image-sources.js';
import type { Outcome } from '../../../analysis/outcome.js';
import type { Plan, PlanContext, RunContext } from '../../../analysis/stage.js';
import { blame } from '../../../common/errors.js';
import { counted } from '../../../common/wording.js';
import { describeShells } from '../../../domain/gradients.js';
import { voxelCount } from '../../../domain/grid.js';
import type { ImageHeader } from '../../../io/nifti/header.js';
import { type Cell, writeTable } from '../../../io/table.js';
import { listing } from '../../../report/content.js';
import type { Analysis } from './analysis.js';
import { type Cohort, imageFiles, type Member } from './cohort.js';
import type { ScanSources } from './options.js';

export interface CohortScan extends Member {
  header: ImageHeader;
  mask?: ImageHeader;
  analysis: Pick<Analysis, 'volumes' | 'acquisition' | 'shells'>;
}

export interface ScanWork<Scan, Headlines> {
  /** The file of each output of one scan. */
  files: Record<string, string>;
  /** Whether the work on one scan has a shared task, so that shards can divide its voxels. */
  isShareable: boolean;
  /** An image that it reads, besides the scan and the mask. */
  alsoReads(scan: Scan): ImageHeader | undefined;
  /** The context's `output` takes a key without the scan's label. */
  run(scan: Scan, context: RunContext): Promise<Headlines>;
  describe(headlines: Headlines): string[];
  row(headlines: Headlines): Record<string, Cell>;
}

/** Of the grid. A shard of fewer would spend its time on reading the scan. */
const FEWEST_VOXELS_A_SHARD = 1000;

export const keyOf = ({ label }: Pick<Member, 'label'>, key: string): string =>
  label ? `${label}.${key}` : key;

export async function scanHeaders(
  { members }: Cohort,
  options: ScanSources,
  context: PlanContext,
): Promise<ImageHeader[]> {
  const byPath = await blame(options.series ? 'series' : 'dwi', () =>
    readHeaders(
      members.map(({ path }) => context.input(path)),
      context,
    ),
  );
  const headers = members.map(({ path }) => byPath.get(path)!);
  warnOfOrientation(headers, context.warn);
  return headers;
}

/** The header of each scan's mask or other map, checked against the scan's grid. */
export function companions(
  option: string,
  spec: string,
  cohort: Cohort,
  scans: readonly ImageHeader[],
  options: ScanSources,
  context: PlanContext,
): Promise<ImageHeader[]> {
  return blame(option, async () => {
    const paths = await imageFiles(cohort, spec, options, context);
    const headers = await readHeaders(paths, context);
    return paths.map((path, index) => {
      const header = headers.get(path)!;
      requireOneVolume(header);
      alignWith(scans[index], header);
      return header;
    });
  });
}

export function schemesOf(scans: readonly CohortScan[]): string[] {
  const schemes = scans.map(({ analysis: { shells, volumes } }) =>
    shells ? describeShells(shells) : counted(volumes.length, 'volume'),
  );
  return [...new Set(schemes)];
}

/** Without the names of its files, which depend on the folder that the command is run from. */
function acquisitionFacts({ analysis: { acquisition = {} } }: CohortScan): unknown {
  const { bvals, bvecs, times, design } = acquisition;
  return [bvals?.values, bvecs?.values, bvecs?.frame, times?.values, design?.values];
}

function voxelShares({ header }: CohortScan): Plan['tasks'] {
  return { kind: 'resamples', count: Math.ceil(voxelCount(header.grid) / FEWEST_VOXELS_A_SHARD) };
}

export function cohortPlan<Scan extends CohortScan, Headlines extends object>(
  { sample, keyColumns }: Cohort,
  scans: readonly Scan[],
  work: ScanWork<Scan, Headlines>,
  context: PlanContext,
): Pick<Plan, 'outputs' | 'preview' | 'tasks' | 'run'> {
  const { files } = work;
  const schemes = schemesOf(scans);
  const rows = { used: scans.length, dropped: sample.dropped };
  const indexed =
    keyColumns.length > 0 ? Object.keys(files).filter((key) => files[key].endsWith('.nii.gz')) : [];
  const runOne = async (runContext: RunContext): Promise<Outcome> => {
    const headlines = await work.run(scans[0], runContext);
    return {
      rows,
      results: { ...headlines } as Outcome['results'],
      findings: work.describe(headlines),
    };
  };
  const runAll = async (runContext: RunContext): Promise<Outcome> => {
    const { output, eachRow } = runContext;
    const all = await eachRow(
      'Fitting scans',
      scans.map((scan) => ({
        name: scan.label,
        files: [scan.header, scan.mask, work.alsoReads(scan)].flatMap((image) =>
          image ? [image.path, image.dataPath] : [],
        ),
        facts: acquisitionFacts(scan),
        run: (scanContext) =>
          work.run(scan, { ...scanContext, output: (key) => scanContext.output(keyOf(scan, key)) }),
      })),
    );
    for (const key of indexed)
      await writeIndex(
        output(key),
        keyColumns,
        scans.map((scan) => ({ keys: scan.keys, image: output(keyOf(scan, key)) })),
      );
    const table = all.map((scanFacts) => work.row(scanFacts));
    const columns = Object.keys(table[0]);
    await writeTable(
      output('scans'),
      [...keyColumns, 'file', ...columns],
      scans.map(({ keys, path }, index) => [
        ...keys,
        relative(context.resolve('.'), path),
        ...columns.map((column) => table[index][column]),
      ]),
    );
    return {
      rows,
      results: { scans: Object.fromEntries(scans.map(({ label }, index) => [label, all[index]])) },
      findings: [
        `${counted(scans.length, 'scan')}: ${schemes[0]}${schemes.length > 1 ? `, and ${counted(schemes.length - 1, 'other scheme')}` : ''}. scans.tsv compares them.`,
      ],
    };
  };

  const tasksOfOne = work.isShareable ? voxelShares(scans[0]) : undefined;
  const perScan = scans.flatMap((scan) =>
    Object.entries(files).map(([key, file]) => [
      keyOf(scan, key),
      scan.label ? `${scan.label}/${scan.label}_${file}` : file,
    ]),
  );
  const overall =
    indexed.length > 0
      ? [...indexed.map((key) => [key, `${key}.tsv`]), ['scans', 'scans.tsv']]
      : [];
  return {
    outputs: Object.fromEntries([...overall, ...perScan]) as Record<string, string>,
    preview: () => {
      const files = scans.map(({ keys, path, mask }) => [
        ...keys,
        ...[path, mask?.path].map((file) => file && relative(context.resolve('.'), file)),
      ]);
      return [listing('Pairing', { columns: [...keyColumns, 'scan', 'mask'], rows: files })];
    },
    tasks: indexed.length > 0 ? { kind: 'rows', count: scans.length } : tasksOfOne,
    run: indexed.length > 0 ? runAll : runOne,
  };
}
