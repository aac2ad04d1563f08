import { blame, InputError } from '../../common/errors.js';
import type { VoxelDomain } from '../../domain/voxel-domain.js';
import { shown } from '../../io/files.js';
import type { ImageHeader } from '../../io/nifti/header.js';
import { maskedImageWriter, writeSpread } from '../../io/nifti/write.js';
import { alignWith, readMask, warnOfOrientation } from '../inputs/grids.js';
import type { PlanContext } from '../plan.js';
import { maskHeader, type Placement, type Space } from './space.js';

/** FreeSurfer stores per-vertex values as an MGH image of one row. */
function isPerVertex({ format, grid: { shape } }: ImageHeader): boolean {
  return format === 'GIFTI' || format === 'curv' || (format === 'MGH' && shape[1] === 1);
}

async function locateVoxels(
  headers: readonly ImageHeader[],
  maskPath: string | undefined,
  context: PlanContext,
): Promise<Placement> {
  const [reference] = headers;
  const stray = headers.find(isPerVertex);
  if (stray)
    throw new InputError(
      `${shown(stray.path)} holds values on vertices. Give their mesh as "surface".`,
      'images',
    );
  blame('images', () => headers.forEach((header) => alignWith(reference, header)));
  const mask =
    maskPath === undefined ? undefined : await blame('mask', () => maskHeader(maskPath, context));
  warnOfOrientation([...headers, ...(mask ? [mask] : [])], context.warn);
  const domain = await blame('mask', () => readMask(mask, reference));
  return {
    domain,
    placesIn: (header, within) => (within as typeof domain).voxelsIn(alignWith(reference, header)),
  };
}

/** The first image's grid. */
export function volumeSpace(context: PlanContext): Space {
  return {
    noun: 'voxel',
    extension: 'nii.gz',
    tfcePreset: 'volume',
    hasConnectivity: true,
    cluster: { count: 'voxels', extent: 'volume_mm3', unit: 'mm³', score: 'voxels' },
    locate: (headers, mask) => locateVoxels(headers, mask, context),
    writeMap: (path, domain, values, meaning, outside = 0) =>
      writeSpread(path, domain as VoxelDomain, values, meaning, outside),
    writeSeries: (path, domain, rows) =>
      maskedImageWriter(domain as VoxelDomain)(path, [rows.length], rows, {}),
    canvas: async (stored, mask) =>
      (await import('../reports/field-canvas.js')).volumeCanvas(stored, mask),
  };
}
