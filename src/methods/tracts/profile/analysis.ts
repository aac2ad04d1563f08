import { statSync } from 'node:fs';
import { NODE_ITSELF, type PlanContext } from '../../../analysis/plan.js';
import type { FileStudy } from '../../../analysis/source.js';
import { blame, InputError } from '../../../common/errors.js';
import { formatSize, requireMemory } from '../../../common/memory.js';
import { counted, listSome } from '../../../common/wording.js';
import { bytesOfImage } from '../shared/bundles/loaders.js';
import type { ProfileOptions } from '../shared/bundles/options.js';
import { scanName, type Scans, selectScans } from '../shared/bundles/scans.js';
import { findTracts, type PlannedTract, setStarts } from '../shared/bundles/tracts.js';
import { profileTracts, writeProfiled } from './run.js';
import type { ProfiledTract } from './tables.js';
import { filePairing } from './tables.js';

/** The largest text file that a later stage reads. */
const LARGEST_TABLE = 256 * 2 ** 20;
/** Bytes of memory for each byte of the table, while it is written. */
const WRITING_COST = 16;

function bytesOfTable(
  { scans, metrics }: Scans,
  tracts: readonly PlannedTract[],
  nodes: number,
): number {
  let bytes = 0;
  for (const { name, sources } of tracts)
    for (const [index, scan] of scans.entries())
      if (sources[index]) bytes += scanName(scan).length + name.length + 14 * (1 + metrics.length);
  return bytes * nodes;
}

function bytesOfMaps({ scans, headers }: Scans): number {
  const bytesOf = (path: string): number =>
    headers.has(path) ? bytesOfImage(headers.get(path)!) : 0;
  return scans.reduce(
    (most, { maps }) =>
      Math.max(
        most,
        maps.reduce((sum, { path }) => sum + bytesOf(path), 0),
      ),
    0,
  );
}

function bytesOfBundles(tracts: readonly PlannedTract[]): number {
  return tracts
    .flatMap(({ sources }) => sources)
    .reduce(
      (sum, source) =>
        sum + ((source && statSync(source.path, { throwIfNoEntry: false })?.size) ?? 0),
      0,
    );
}

async function fromFiles(
  options: ProfileOptions,
  context: PlanContext,
): Promise<FileStudy<void, ProfiledTract[]>> {
  const selected = await selectScans(options, context);
  const tracts = await blame('bundles', () => findTracts(options, selected, context));
  blame('start', () => setStarts(tracts, options));

  const table = bytesOfTable(selected, tracts, options.nodes);
  const fewer = 'Lower "nodes", or share the tracts among several stages';
  if (table > LARGEST_TABLE)
    throw new InputError(
      `The profiles would fill about ${formatSize(table)}, and the limit is ${formatSize(LARGEST_TABLE)}. ${fewer}.`,
      'nodes',
    );
  const fixed = NODE_ITSELF + 2 * bytesOfMaps(selected);
  requireMemory(
    fixed + WRITING_COST * table,
    context.memoryLimit,
    'Profiling',
    `${fewer}, or raise "memory".`,
  );

  const memory = context.memoryLimit - fixed;
  const study = { ...selected, options, tracts, memory, base: context.resolve('.') };
  return {
    options,
    description: [
      `${counted(selected.scans.length, 'scan')}; ${listSome(selected.metrics)} at ${options.nodes} nodes`,
      `${counted(tracts.length, 'tract')}: ${listSome(tracts.map(({ name }) => name))}`,
    ],
    outputs: { profiles: 'profiles.csv', bundles: 'bundles.tsv', pairing: 'pairing.tsv' },
    preview: () => [filePairing(study, tracts, study.base)],
    cost: {
      bytes: fixed + WRITING_COST * table,
      serialSeconds:
        5e-9 * selected.scans.length * bytesOfMaps(selected) +
        2e-8 * bytesOfBundles(tracts) +
        1e-7 * table,
      parallelSeconds: 0,
    },
    sample: selected.sample,
    isStreamed: true,
    piecesAreScans: true,
    planned: { pieces: selected.scans.length, run: (run) => profileTracts(study, run) },
    write: (profiled, { output }) => writeProfiled(study, profiled, output),
    report: async (stored) => (await import('./report.js')).profileReport(stored, study),
  };
}

/** On arrays there is `sampleBundle`, of one bundle and one map. */
export const analysis = { fromFiles };
