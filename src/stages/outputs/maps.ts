import type { VoxelDomain } from '../../field/voxel-domain.js';
import { writeImage } from '../../io/nifti/write.js';
import type { ImageMeaning } from '../../io/nifti/write.js';

/** Writes one value a location. `outside` fills the rest of the grid, and stands for NaN too. */
export function writeMap(
  path: string,
  domain: VoxelDomain,
  values: Float64Array,
  meaning: ImageMeaning,
  outside = 0,
): Promise<void> {
  const data = domain.toVolume(
    values.map((value) => (Number.isNaN(value) ? outside : value)),
    outside,
  );
  return writeImage(path, { ...domain.grid, data }, meaning);
}

export function writeMask(path: string, domain: VoxelDomain): Promise<void> {
  const data = Uint8Array.from(domain.toVolume(new Uint8Array(domain.size).fill(1)));
  return writeImage(
    path,
    { ...domain.grid, data },
    { description: 'the locations that were analysed' },
  );
}
