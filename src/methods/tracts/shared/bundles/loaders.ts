// Reads maps and bundles as the scans need them, and keeps those that several scans share.
import type { ImageSource } from '../../../../analysis/inputs/image-sources.js';
import type { Warn } from '../../../../common/errors.js';
import { requireMemory } from '../../../../common/memory.js';
import { voxelCount } from '../../../../domain/grid.js';
import { pickStreamlines, streamlineCount } from '../../../../domain/streamlines.js';
import { fileSize, shown } from '../../../../io/files.js';
import type { ImageHeader } from '../../../../io/nifti/header.js';
import { forEachVolume, rowType } from '../../../../io/nifti/read.js';
import { readTractogram, type Tractogram } from '../../../../io/streamlines/read.js';
import {
  type Bundle,
  type BundleSettings,
  bytesToPrepare,
  prepareBundle,
} from '../model/bundles/bundle.js';
import { type ScalarMap, withoutZeros } from '../model/bundles/sample.js';
import type { BundleSource, PlannedTract } from './tracts.js';

export function bytesOfImage(header: ImageHeader): number {
  return voxelCount(header.grid) * header.volumes * rowType(header).BYTES_PER_ELEMENT;
}

async function readMaps(header: ImageHeader, zerosAreMissing: boolean): Promise<ScalarMap[]> {
  const { grid, slope, intercept } = header;
  const maps: ScalarMap[] = [];
  await forEachVolume(header, (stored) => {
    const values = new (rowType(header))(stored.length);
    for (let voxel = 0; voxel < stored.length; voxel++)
      values[voxel] = stored[voxel] * slope + intercept;
    maps.push({ grid, values: zerosAreMissing ? withoutZeros(values) : values });
  });
  return maps;
}

/** Each metric's latest file is kept, since a 4-D file holds the next scan's map too. */
export function mapLoader(
  headers: ReadonlyMap<string, ImageHeader>,
  zerosAreMissing: boolean,
): (sources: readonly ImageSource[]) => Promise<ScalarMap[]> {
  const latest: { path: string; maps: Promise<ScalarMap[]> }[] = [];
  return (sources) =>
    Promise.all(
      sources.map(async ({ path, volume = 0 }, metric) => {
        if (latest[metric]?.path !== path)
          latest[metric] = { path, maps: readMaps(headers.get(path)!, zerosAreMissing) };
        return (await latest[metric].maps)[volume];
      }),
    );
}

/**
 * A tract's prepared bundle is kept if the next scan has the same one, while half of `memory` lasts.
 * The loader gives undefined for an empty bundle.
 */
export function bundleLoader(
  settings: BundleSettings,
  memory: number,
): (tract: PlannedTract, scan: number, warn: Warn) => Promise<Bundle | undefined> {
  const kept = new Map<PlannedTract, { bundle?: Bundle; bytes: number; source: BundleSource }>();
  let keptBytes = 0;
  let latest: { path: string; tractogram: Tractogram } | undefined;

  const prepare = async (
    { path, group }: BundleSource,
    warn: Warn,
  ): Promise<{ bundle?: Bundle; bytes: number }> => {
    // Tractography that finds nothing may leave a file without even a header.
    if ((await fileSize(path)) === 0) return { bytes: 0 };
    if (latest?.path !== path)
      latest = { path, tractogram: await readTractogram(path, memory - keptBytes) };
    const { tractogram } = latest;
    for (const message of tractogram.warnings) warn(message);
    const streamlines =
      group === undefined ? tractogram : pickStreamlines(tractogram, tractogram.groups.get(group)!);
    const bytes = bytesToPrepare(streamlineCount(streamlines), settings.nodes);
    requireMemory(
      bytes + tractogram.points.byteLength,
      memory - keptBytes,
      `Profiling ${shown(path)}`,
      'Check that it is one bundle, lower "nodes", or raise "memory".',
    );
    return { bundle: prepareBundle(streamlines, settings), bytes };
  };

  return async (tract, scan, warn) => {
    const source = tract.sources[scan]!;
    const next = tract.sources[scan + 1];
    const earlier = kept.get(tract);
    kept.delete(tract);
    keptBytes -= earlier?.bytes ?? 0;
    // Scans that are already done are skipped, so the next may not be the one that was expected.
    const prepared = earlier?.source.path === source.path ? earlier : await prepare(source, warn);
    if (next?.path === source.path && keptBytes + prepared.bytes <= memory / 2) {
      kept.set(tract, { ...prepared, source });
      keptBytes += prepared.bytes;
    }
    return prepared.bundle;
  };
}
