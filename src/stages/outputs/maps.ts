import type { Domain } from '../../field/domain.js';
import { SurfaceDomain } from '../../field/surface-domain.js';
import { VoxelDomain } from '../../field/voxel-domain.js';
import { type ImageMeaning, writeImage } from '../../io/nifti/write.js';
import { writeVertexMap } from '../../io/surface/gifti.js';

function writeWholeMap(
  path: string,
  domain: Domain,
  map: Float64Array,
  meaning: ImageMeaning,
  isMask = false,
): Promise<void> {
  if (domain instanceof SurfaceDomain) return writeVertexMap(path, map, meaning, domain.structure);
  if (domain instanceof VoxelDomain)
    return writeImage(path, { ...domain.grid, data: isMask ? Uint8Array.from(map) : map }, meaning);
  throw new Error('This domain has no file format.');
}

/** Writes one value a location. `outside` fills the rest of the grid or mesh, and stands for NaN too. */
export function writeMap(
  path: string,
  domain: Domain,
  values: Float64Array,
  meaning: ImageMeaning,
  outside = 0,
): Promise<void> {
  return writeWholeMap(
    path,
    domain,
    domain.toVolume(
      values.map((value) => (Number.isNaN(value) ? outside : value)),
      outside,
    ),
    meaning,
  );
}

export function writeMask(path: string, domain: Domain): Promise<void> {
  return writeWholeMap(
    path,
    domain,
    domain.toVolume(new Uint8Array(domain.size).fill(1)),
    { description: 'the locations that were analysed' },
    true,
  );
}
