import type { Domain } from '../../domain/domain.js';
import { SurfaceDomain } from '../../domain/surface-domain.js';
import { VoxelDomain } from '../../domain/voxel-domain.js';
import { type ImageMeaning, writeSpread } from '../../io/nifti/write.js';
import { writeVertexMap } from '../../io/surface/gifti.js';

/** Writes one value a location. `outside` fills the rest of the grid or mesh, and stands for NaN too. */
export function writeMap(
  path: string,
  domain: Domain,
  values: Float64Array | Uint8Array,
  meaning: ImageMeaning,
  outside = 0,
): Promise<void> {
  if (domain instanceof VoxelDomain) return writeSpread(path, domain, values, meaning, outside);
  if (!(domain instanceof SurfaceDomain)) throw new Error('This domain has no file format.');
  const whole = domain
    .toVolume(values, outside)
    .map((value) => (Number.isNaN(value) ? outside : value));
  return writeVertexMap(path, whole, meaning, domain.structure);
}

export function writeMask(path: string, domain: Domain): Promise<void> {
  return writeMap(path, domain, new Uint8Array(domain.size).fill(1), {
    description: 'the locations that were analysed',
  });
}

/** Whether an output's key is that of a p map, which holds 1 outside the mask. */
export function namesP(key: string): boolean {
  return /[._]p(_[a-z]+)?$/.test(key);
}
