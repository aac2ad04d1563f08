import { statSync } from 'node:fs';
import { relative } from 'node:path';
import type { Headlines } from '../../../analysis/outcome.js';
import { csvFiles, writeRecords } from '../../../analysis/outputs/records.js';
import { NODE_ITSELF, type PlanContext, type RunContext } from '../../../analysis/plan.js';
import type { FileStudy } from '../../../analysis/source.js';
import { blame, InputError } from '../../../common/errors.js';
import { requireMemory } from '../../../common/memory.js';
import { counted, listSome, quote } from '../../../common/wording.js';
import { packStreamlines } from '../../../domain/streamlines.js';
import { writeWhole } from '../../../io/files.js';
import { openStreamlines } from '../../../io/streamlines/read.js';
import { writeTck } from '../../../io/streamlines/tck.js';
import { readTable } from '../../../io/table.js';
import { sum } from '../../../math/vectors.js';
import { listing } from '../../../report/content.js';
import { textColumn } from '../../../stats/design/table.js';
import { filesByRow } from '../shared/bundles/bundle-files.js';
import { mapLoader } from '../shared/bundles/loaders.js';
import { scanName, type Scans, selectScans } from '../shared/bundles/scans.js';
import type { Connectome } from './analyse.js';
import { analyseConnectome, type NamedBundle } from './analyse.js';
import { Parcellation } from './model/parcellation.js';
import { type Batches, countScan } from './model/tractogram.js';
import type { ConnectomeOptions } from './options.js';
import { describeRegions, readLabels } from './regions.js';

const TABLES = ['counts', 'scans', 'regions', 'pairs', 'bundles', 'profiles'];
/** A row of a table, while it is held and written. */
const ROW_BYTES = 400;

/** Each scan's file, if it has one. */
async function findTractograms(
  { streamlines }: ConnectomeOptions,
  { sample, scans }: Scans,
  context: PlanContext,
): Promise<(string | undefined)[]> {
  const files = await filesByRow(
    streamlines,
    sample.whole,
    scans.map(({ row }) => row),
    context,
  );
  const paths = files.map((scanFiles) => scanFiles[0]?.path);
  if (
    files.some(({ length }) => length > 1) ||
    paths.some((path, at) => path && paths.indexOf(path) < at)
  )
    throw new InputError(
      `${quote(streamlines)} does not give each scan one file of its own. Give a "table" and a {column} pattern, or one file and no table.`,
    );
  for (const path of paths) if (path) await openStreamlines(context.input(path), context.warn);
  const lacking = scans.filter((_, at) => !paths[at]).map(scanName);
  if (lacking.length > 0)
    context.warn(
      `There are no streamlines for ${listSome(lacking)}, which take no part in the counts or the atlas.`,
    );
  return paths;
}

function shapesText(bundles: readonly NamedBundle[]): string {
  const short = (_: string, value: unknown): unknown =>
    value instanceof Float64Array
      ? Array.from(value, (element) => Number(element.toPrecision(6)))
      : value;
  return JSON.stringify(
    {
      format_version: 1,
      bundles: bundles.map(({ tract, scans, axes: [x, y, z] }) => ({ tract, scans, x, y, z })),
    },
    short,
  );
}

async function writeConnectome(connectome: Connectome, { output }: RunContext): Promise<Headlines> {
  const { tables, bundles } = connectome;
  await writeRecords(tables, output);
  if (bundles.length > 0) {
    await writeTck(output('skeletons'), packStreamlines(bundles.map(({ skeleton }) => skeleton)));
    await writeWhole(output('shapes'), shapesText(bundles));
  }
  return connectome;
}

export async function connectomeFromFiles(
  options: ConnectomeOptions,
  context: PlanContext,
): Promise<FileStudy<void, Connectome>> {
  const selected = await selectScans(options, context, options.streamlines);
  const { sample, keyColumns, metrics, scans, headers } = selected;
  const paths = await blame('streamlines', () => findTractograms(options, selected, context));
  const subjects =
    options.subject === undefined
      ? scans.map(({ keys }) => keys[0])
      : blame('subject', () => textColumn(sample.table, options.subject!));
  const parcellation = new Parcellation(await readLabels(options, context), options.reach);
  const regions = await blame('regions', async () =>
    describeRegions(
      parcellation.labels,
      options.regions === undefined ? undefined : await readTable(context.input(options.regions)),
    ),
  );
  const sizes = paths.map((path) => (path ? statSync(path).size : 0));
  const linked = Math.min(regions.length ** 2 / 2, Math.max(...sizes) / 5000);
  const pairs = Math.min(options.pairs, linked);
  const fibres = Math.min(options.fibres, sum(sizes) / 500);
  const bytes =
    NODE_ITSELF +
    300 * 2 ** 20 +
    pairs * fibres * (2000 + 16 * options.nodes) +
    ROW_BYTES * scans.length * (linked + (metrics.length > 0 ? pairs * options.nodes : 0));
  requireMemory(
    bytes,
    context.memoryLimit,
    'This analysis',
    'Lower "pairs", "fibres" or "nodes", or raise "memory".',
  );

  const run = async (runContext: RunContext): Promise<Connectome> => {
    const open = async (path: string, warn = runContext.warn): Promise<Batches> =>
      (await openStreamlines(path, warn)).batches();
    const traced = [...paths.keys()].filter((at) => paths[at]);
    const counts = await runContext.timed('read', () =>
      runContext.eachRow(
        'Counting streamlines',
        traced.map((at) => ({
          name: scanName(scans[at]),
          files: [
            paths[at]!,
            ...[options.parcellation, options.surface ?? []]
              .flat()
              .map((path) => context.resolve(path)),
          ],
          run: async ({ warn }) => countScan(await open(paths[at]!, warn), parcellation, options),
        })),
      ),
    );
    const loadMaps = mapLoader(headers, options.zeros === 'missing');
    const counted = scans.map((scan, at) => ({
      keys: Object.fromEntries(keyColumns.map((column, place) => [column, scan.keys[place]])),
      subject: subjects[at] ?? scanName(scan),
      tractogram: paths[at]
        ? { counts: counts[traced.indexOf(at)], batches: () => open(paths[at]!, () => {}) }
        : undefined,
      maps: () => loadMaps(scan.maps),
    }));
    return runContext.timed('model', () =>
      analyseConnectome({ parcellation, regions, metrics, scans: counted }, options, runContext),
    );
  };
  const files = scans.map(({ keys, maps }, at) => [
    ...keys,
    ...[paths[at], ...maps.map(({ path }) => path)].map(
      (path) => path && relative(context.resolve('.'), path),
    ),
  ]);
  return {
    options,
    description: [
      `${counted(paths.filter(Boolean).length, 'tractogram')}; ${counted(regions.length, 'region')}`,
    ],
    outputs: {
      ...csvFiles(TABLES),
      skeletons: 'skeletons.tck',
      shapes: 'shapes.json',
    },
    preview: () => [
      listing('Pairing', { columns: [...keyColumns, 'streamlines', ...metrics], rows: files }),
    ],
    cost: {
      bytes,
      serialSeconds:
        2e-8 * sum(sizes) + 3e-8 * scans.length * metrics.length * pairs * fibres * options.nodes,
      parallelSeconds: 6e-4 * pairs * fibres,
    },
    sample,
    isStreamed: true,
    piecesAreScans: true,
    planned: { pieces: paths.filter(Boolean).length, run },
    write: writeConnectome,
    report: async (stored) => (await import('./report.js')).connectomeReport(stored, options),
  };
}
