// Diffusion scans with known tensors. They make the samples and the benchmark's Scan workload.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import {
  type Grid,
  toWorld,
  type Triple,
  voxelCount,
  voxelIndices,
} from '../../../src/domain/grid.js';
import type { VoxelDomain } from '../../../src/domain/voxel-domain.js';
import { writeImage } from '../../../src/index.js';
import type { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { anatomy, isVentricle } from './phantom.js';

export interface Scheme {
  bvals: number[];
  bvecs: number[][];
}

/** A cylindrical tensor. */
export interface Fibre {
  axial: number;
  radial: number;
  direction: number[];
}

/** Baselines, then the same directions on each shell. They spiral evenly over a hemisphere, and are taken out of turn. */
export function scheme(baselines: number, directions: number, shells: readonly number[]): Scheme {
  const spiral = range(directions)
    .sort((first, second) => ((first * Math.SQRT2) % 1) - ((second * Math.SQRT2) % 1))
    .map((index) => {
      const height = (index + 0.5) / directions;
      const angle = index * Math.PI * (3 - Math.sqrt(5));
      return [
        Math.sqrt(1 - height ** 2) * Math.cos(angle),
        Math.sqrt(1 - height ** 2) * Math.sin(angle),
        height,
      ];
    });
  return {
    bvals: [...range(baselines).map(() => 0), ...shells.flatMap((b) => spiral.map(() => b))],
    bvecs: [...range(baselines).map(() => [0, 0, 0]), ...shells.flatMap(() => spiral)],
  };
}

export function fibreOf(fa: number, md: number, direction: number[]): Fibre {
  const excess = (md * fa) / Math.sqrt(3 - 2 * fa * fa);
  const length = Math.hypot(...direction);
  return {
    axial: md + 2 * excess,
    radial: md - excess,
    direction: direction.map((part) => part / length),
  };
}

export function attenuation(
  { axial, radial, direction }: Fibre,
  b: number,
  gradient: readonly number[],
): number {
  const cosine =
    gradient[0] * direction[0] + gradient[1] * direction[1] + gradient[2] * direction[2];
  return Math.exp(-b * (radial + (axial - radial) * cosine * cosine));
}

export function ricianDraw(mean: number, sigma: number, random: Random): number {
  return Math.hypot(mean + sigma * random.normal(), sigma * random.normal());
}

/** Fibres arch from side to side and from front to back. `change` is added to FA. */
export function phantomFibre(position: Triple, change = 0): Fibre {
  const [x, y, z] = position;
  const fa = 0.15 + 1.5 * (anatomy(position) - 0.15) + change;
  return fibreOf(fa, isVentricle(position) ? 1.5e-3 : 0.75e-3, [
    z - 5.5,
    x * x * 0.02,
    -x + 0.2 * y,
  ]);
}

/** The signal over S0 at each location, for a volume and its gradient in world axes. */
export type Tissue = (
  location: number,
  b: number,
  gradient: readonly number[],
  volume: number,
) => number;

/** Writes int16 with Rician noise everywhere, and FSL gradient files. The grid must run right to left. */
export async function writeScan(
  path: string,
  domain: VoxelDomain,
  { bvals, bvecs }: Scheme,
  tissue: Tissue,
  { s0, sigma }: { s0: number; sigma: number },
  random: Random,
): Promise<void> {
  const size = voxelCount(domain.grid);
  const data = new Int16Array(size * bvals.length);
  bvals.forEach((b, volume) => {
    const means = domain.toVolume(
      Float64Array.from(
        domain.voxels,
        (_, location) => s0 * tissue(location, b, bvecs[volume], volume),
      ),
    );
    means.forEach(
      (mean, voxel) => (data[volume * size + voxel] = Math.round(ricianDraw(mean, sigma, random))),
    );
  });
  await mkdir(dirname(path), { recursive: true });
  await writeImage(
    path,
    { ...domain.grid, shape: [...domain.grid.shape, bvals.length], data },
    { description: 'simulated by voxtract' },
  );
  const stem = path.replace(/\.nii(\.gz)?$/, '');
  await writeFile(`${stem}.bval`, `${bvals.join(' ')}\n`);
  await writeFile(
    `${stem}.bvec`,
    [-1, 1, 1]
      .map(
        (sign, axis) =>
          `${bvecs.map((vector) => Number((sign * vector[axis]).toFixed(6))).join(' ')}\n`,
      )
      .join(''),
  );
}

/** A grid that runs right to left, around the brain's middle. */
export function scannerGrid(shape: Triple, voxelSize: number): Grid {
  const affine = range(4).map((row) =>
    range(4).map((column) => (row === column ? [-voxelSize, voxelSize, voxelSize, 1][row] : 0)),
  );
  const far = toWorld(
    { shape, affine },
    voxelIndices({ shape, affine }, voxelCount({ shape, affine }) - 1),
  );
  [0, -17, 12].forEach((centre, axis) => (affine[axis][3] = centre - far[axis] / 2));
  return { shape, affine, space: 1 };
}

export function signalOf(fibre: Fibre, { bvals, bvecs }: Scheme, s0: number): number[] {
  return bvals.map((b, volume) => s0 * attenuation(fibre, b, bvecs[volume]));
}

export function randomDirection(random: Random): number[] {
  return range(3).map(() => random.normal());
}

/** One array a measurement, for voxels that each have their own true signal. */
export function noisyVoxels(
  count: number,
  meansOf: (voxel: number) => readonly number[],
  sigma: number,
  random: Random,
): Float64Array[] {
  const voxels = range(count).map(meansOf);
  return voxels[0].map((_, volume) =>
    Float64Array.from(voxels, (means) => ricianDraw(means[volume], sigma, random)),
  );
}
