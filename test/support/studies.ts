import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeImage } from '../../src/index.js';
import { diagonal, scratch } from './files.js';
import { noiseImages } from './numbers.js';

export const TINY_GRID = { shape: [4, 3, 2], affine: diagonal(2) };

/** Twelve subjects on 24 voxels, as `sub-N.nii` and `people.csv`. Patients are higher in voxel 5. */
export async function tinyStudy(files = {}) {
  const folder = scratch(files);
  const images = noiseImages(12, 24);
  const lines = ['id,group,age'];
  for (const [index, data] of images.entries()) {
    data[5] += 6 * (index % 2);
    lines.push(`sub-${index + 1},${index % 2 ? 'patient' : 'control'},${20 + ((7 * index) % 12)}`);
    await writeImage(join(folder, `sub-${index + 1}.nii`), { ...TINY_GRID, data });
  }
  writeFileSync(join(folder, 'people.csv'), `${lines.join('\n')}\n`);
  return { folder, images, lines };
}
