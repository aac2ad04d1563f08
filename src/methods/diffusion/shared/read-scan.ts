import { readMask, readOnGrid } from '../../../analysis/inputs/grids.js';
import type { RunContext } from '../../../analysis/plan.js';
import type { Warn } from '../../../common/errors.js';
import { voxelCount } from '../../../domain/grid.js';
import { VoxelDomain } from '../../../domain/voxel-domain.js';
import { shown } from '../../../io/files.js';
import { isGzipped } from '../../../io/nifti/bytes.js';
import type { StoredArray } from '../../../io/nifti/data-types.js';
import type { ImageHeader } from '../../../io/nifti/header.js';
import { forEachVolume, isScaled, pickVoxels } from '../../../io/nifti/read.js';
import { openSliced } from '../../../io/nifti/slices.js';
import type { Scan, ScanResult } from './model/analyse.js';
import { keepVoxels, needsWholeGrid, prepareScan } from './prepare-scan.js';
import type { ScanAnalysis } from './scan-analysis.js';

export interface ScanFiles {
  header: ImageHeader;
  mask?: ImageHeader;
  findsMask: boolean;
  sigma?: number | 'background' | ImageHeader;
}

/** In measurements. Reading so many takes as long as starting a thread. */
const LARGE_SCAN = 1e7;

/** An upper bound, for the signals and for the maps while they are made and written. */
export function bytesFor({ header }: ScanFiles, { volumes, maps }: ScanAnalysis): number {
  const components = maps.map(({ components = 1 }) => components);
  const perSignal = isScaled(header) ? 8 : header.dataType.View.BYTES_PER_ELEMENT;
  const perVoxel =
    perSignal * volumes.length + 4 * components.reduce((sum, count) => sum + count) + 100;
  return perVoxel * voxelCount(header.grid);
}

/** Signals stay in the file's own type unless it is scaled. */
export async function readScan(
  { header, mask, findsMask, sigma: given }: ScanFiles,
  volumes: number[],
  warn: Warn,
): Promise<Scan> {
  const domain = await readMask(mask, header);
  const sigma = typeof given === 'object' ? await readOnGrid(given, header) : given;
  const raw = { source: shown(header.path), volumes, domain, findsMask, sigma };
  const { voxels } = mask && needsWholeGrid(raw) ? VoxelDomain.masked(header.grid) : domain;
  const signals: StoredArray[] = [];
  await forEachVolume(header, (stored, volume) => {
    if (volume === volumes[signals.length])
      signals.push(
        isScaled(header) ? pickVoxels(header, stored, voxels) : keepVoxels(stored, voxels),
      );
  });
  return prepareScan(raw, signals, warn);
}

export async function readAndFit(
  files: ScanFiles,
  { volumes, run, stream }: ScanAnalysis,
  context: RunContext,
): Promise<{ domain: VoxelDomain; result: ScanResult }> {
  const { header, mask, sigma } = files;
  const { timed, warn } = context;
  if (voxelCount(header.grid) * volumes.length > LARGE_SCAN) (await context.device(0)).warmUp?.();
  if (!stream || !mask || sigma !== undefined || (await isGzipped(header.dataPath))) {
    const scan = await timed('read', () => readScan(files, volumes, warn));
    return { domain: scan.domain, result: await timed('model', () => run(scan, context)) };
  }
  const domain = await timed('read', () => readMask(mask, header));
  const image = openSliced(header, domain.voxels);
  const signals = volumes.map((volume) => image.column(volume));
  return {
    domain,
    result: await timed('model', () => stream({ signals }, context)).finally(() => image.close()),
  };
}
