import type { Warn } from '../../common/errors.js';
import { voxelCount } from '../../field/grid.js';
import { VoxelDomain } from '../../field/voxel-domain.js';
import { shown } from '../../io/files.js';
import type { StoredArray } from '../../io/nifti/data-types.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { forEachVolume, pickVoxels } from '../../io/nifti/read.js';
import type { Scan } from '../../models/diffusion/analyse.js';
import { readMask, readOnDomain } from '../inputs/grids.js';
import type { Analysis } from './analysis.js';
import { keepVoxels, needsWholeGrid, prepareScan } from './prepare-scan.js';

export interface ScanFiles {
  header: ImageHeader;
  mask?: ImageHeader;
  findsMask: boolean;
  sigma?: number | 'background' | ImageHeader;
}

const isScaled = ({ slope, intercept }: ImageHeader): boolean => slope !== 1 || intercept !== 0;

/** An upper bound, for the signals and for the maps while they are made and written. */
export function bytesFor({ header }: ScanFiles, { volumes, maps }: Analysis): number {
  const components = maps.map(({ components = 1 }) => components);
  const perSignal = isScaled(header) ? 8 : header.dataType.View.BYTES_PER_ELEMENT;
  const perVoxel =
    perSignal * volumes.length +
    4 * components.reduce((sum, count) => sum + count) +
    4 * Math.max(...components) +
    100;
  return perVoxel * voxelCount(header.grid);
}

/** Signals stay in the file's own type unless it is scaled. */
export async function readScan(
  { header, mask, findsMask, sigma: given }: ScanFiles,
  volumes: number[],
  warn: Warn,
): Promise<Scan> {
  const domain = await readMask(mask, header);
  const sigma =
    typeof given === 'object'
      ? await readOnDomain(given, header, VoxelDomain.masked(header.grid))
      : given;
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
