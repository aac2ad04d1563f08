// What the stages share that work on one scan, or on each of a cohort.
import { relative } from 'node:path';
import { alignWith, requireOneVolume, warnOfOrientation } from '../../../analysis/inputs/grids.js';
import { writeIndex } from '../../../analysis/inputs/image-index.js';
import { readHeaders } from '../../../analysis/inputs/image-sources.js';
import type { Headlines } from '../../../analysis/outcome.js';
import type { PlanContext, RunContext } from '../../../analysis/plan.js';
import type { FileStudy } from '../../../analysis/source.js';
import { blame } from '../../../common/errors.js';
import { counted } from '../../../common/wording.js';
import { describeShells } from '../../../domain/gradients.js';
import { voxelCount } from '../../../domain/grid.js';
import type { ImageHeader } from '../../../io/nifti/header.js';
import { type Cell, writeTable } from '../../../io/table.js';
import { listing } from '../../../report/content.js';
import { type Cohort, imageFiles, type Member } from './cohort.js';
import type { ScanSources } from './options.js';
import type { ScanAnalysis } from './scan-analysis.js';

export interface CohortScan extends Member {
  header: ImageHeader;
  mask?: ImageHeader;
  analysis: Pick<ScanAnalysis, 'volumes' | 'acquisition' | 'shells'>;
}

export interface ScanWork<Scan, Facts> {
  /** The file of each output of one scan. */
  files: Record<string, string>;
  /** Whether the work on one scan has a shared task, so that shards can divide its voxels. */
  isShareable: boolean;
  /** An image that it reads, besides the scan and the mask. */
  alsoReads(scan: Scan): ImageHeader | undefined;
  /** The context's `output` takes a key without the scan's label. */
  run(scan: Scan, context: RunContext): Promise<Facts>;
  describe(headlines: Facts): string[];
  row(headlines: Facts): Record<string, Cell>;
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

export function cohortStudy<Scan extends CohortScan, Facts extends object>(
  { sample, keyColumns }: Cohort,
  scans: readonly Scan[],
  work: ScanWork<Scan, Facts>,
  context: PlanContext,
): Omit<FileStudy<void, Facts[]>, 'options' | 'description' | 'report'> {
  const { files } = work;
  const schemes = schemesOf(scans);
  const indexed =
    keyColumns.length > 0 ? Object.keys(files).filter((key) => files[key].endsWith('.nii.gz')) : [];
  const isCohort = indexed.length > 0;
  const voxelShares = Math.ceil(voxelCount(scans[0].header.grid) / FEWEST_VOXELS_A_SHARD);
  const runAll = ({ eachRow }: RunContext): Promise<Facts[]> =>
    eachRow(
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
  const writeIndexes = async (all: Facts[], { output }: RunContext): Promise<Headlines> => {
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
      results: { scans: Object.fromEntries(scans.map(({ label }, index) => [label, all[index]])) },
      findings: [
        `${counted(scans.length, 'scan')}: ${schemes[0]}${schemes.length > 1 ? `, and ${counted(schemes.length - 1, 'other scheme')}` : ''}. scans.tsv compares them.`,
      ],
    };
  };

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
    sample,
    isStreamed: true,
    piecesAreScans: isCohort,
    planned: isCohort
      ? { pieces: scans.length, run: runAll }
      : {
          pieces: work.isShareable ? voxelShares : undefined,
          run: async (runContext) => [await work.run(scans[0], runContext)],
        },
    write: async (all, runContext) =>
      isCohort
        ? writeIndexes(all, runContext)
        : { results: { ...all[0] } as Headlines['results'], findings: work.describe(all[0]) },
  };
}
