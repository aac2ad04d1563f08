import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { parseHTML } from 'linkedom';
import { voxelIndices } from '../../src/domain/grid.js';
import { glm, writeImage } from '../../src/index.js';
import { scratch } from '../support/files.js';
import { noiseImages } from '../support/numbers.js';

const SHAPE = [16, 18, 12];

/** Positive in a large cube at x = -16 mm, and negative in a small one at x = 16. 4 mm voxels. */
export async function sidedPhantom(storage: 'RAS' | 'LAS', options = {}) {
  const folder = scratch();
  const step = storage === 'RAS' ? 4 : -4;
  const affine = [
    [step, 0, 0, -7.5 * step],
    [0, 4, 0, -34],
    [0, 0, 4, -22],
    [0, 0, 0, 1],
  ];
  const effect = (voxel) => {
    const [i, j, k] = voxelIndices({ shape: SHAPE, affine }, voxel);
    const x = step * (i - 7.5);
    const y = 4 * j - 34;
    const z = 4 * k - 22;
    const within = (centre, reach) =>
      [x, y, z].every((mm, axis) => Math.abs(mm - centre[axis]) <= reach);
    return within([-16, 0, 0], 8) ? 9 : within([16, -20, 12], 4) ? -4 : 0;
  };
  for (const [at, noise] of noiseImages(12, 16 * 18 * 12).entries())
    await writeImage(join(folder, `con_${at}.nii`), {
      shape: SHAPE,
      affine,
      data: noise.map((own, voxel) => own + effect(voxel)),
    });
  const output = join(folder, 'out');
  const run = (more = {}) =>
    glm({
      images: join(folder, 'con_*.nii'),
      correction: 'fwe',
      resamples: 500,
      threads: 1,
      output,
      ...options,
      ...more,
    });
  return { folder, output, run };
}

export const pageIn = (folder) =>
  parseHTML(readFileSync(join(folder, 'report.html'), 'utf8')).document;

/** The mean place of a PNG's yellow and red pixels, as shares of its width and height. */
export function warmCentre(png, leastWarmth = 120) {
  const { data, width, height, channels } = decode(png);
  let across = 0;
  let down = 0;
  let count = 0;
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (data[channels * pixel] - data[channels * pixel + 2] < leastWarmth) continue;
    [across, down, count] = [across + (pixel % width), down + Math.floor(pixel / width), count + 1];
  }
  return { across: across / count / width, down: down / count / height, count };
}

export const pngOf = (image) =>
  Buffer.from(image.getAttribute('xlink:href').split(',')[1], 'base64');
