// A stand-in for the phantom of Wang (2021), whose figure is lost: two bands that cross, in 13 × 13 voxels.
import type { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { sphere } from '../sphere.js';
import { attenuation, type Fibre, ricianDraw } from './diffusion.js';

const ANGLES = [45, 60, 75, 90, 75, 60, 45];
const fibreAt = (degrees: number): Fibre => ({
  axial: 1.7e-3,
  radial: 0.3e-3,
  direction: [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180), 0],
});

export const CROSSING: Fibre[][] = range(169).map((voxel) => {
  const row = Math.floor(voxel / 13);
  const column = voxel % 13;
  return [row >= 3 && row <= 9 ? 0 : undefined, ANGLES[column - 3]]
    .filter((angle) => angle !== undefined)
    .map(fibreAt);
});

/** Two exact baselines, and 81 directions on each of four shells. */
export function crossingScan(
  snr: number,
  random: Random,
): { volumes: number[][]; truth: number[][]; bvals: number[]; bvecs: number[][]; shape: number[] } {
  const { vertices } = sphere(2, 1);
  const half = range(vertices.length / 3)
    .map((at) => vertices.slice(3 * at, 3 * at + 3))
    .filter(([x, y, z]) => z + 1e-3 * y + 1e-6 * x > 0);
  const bvals = [0, 0, ...[500, 1000, 2000, 3000].flatMap((b) => half.map(() => b))];
  const bvecs = bvals.map((b, at) => (b > 0 ? half[(at - 2) % half.length] : [0, 0, 0]));
  const truth = bvals.map((b, at) =>
    CROSSING.map((fibres) =>
      fibres.length > 0
        ? mean(fibres.map((own) => attenuation(own, b, bvecs[at])))
        : Math.exp(-1e-3 * b),
    ),
  );
  const volumes = truth.map((means, at) =>
    means.map((own) => (bvals[at] > 0 ? ricianDraw(own, 1 / snr, random) : 1)),
  );
  return { volumes, truth, bvals, bvecs, shape: [13, 13] };
}

/** In degrees, between axes. */
export function angleBetween(first: readonly number[], second: readonly number[]): number {
  const cosine =
    first.reduce((sum, part, axis) => sum + part * second[axis], 0) /
    Math.hypot(...first) /
    Math.hypot(...second);
  return (Math.acos(Math.min(1, Math.abs(cosine))) * 180) / Math.PI;
}

export function vectorAt(
  maps: ArrayLike<number>,
  size: number,
  voxel: number,
  place = 0,
): number[] {
  return range(3).map((axis) => maps[(3 * place + axis) * size + voxel]);
}

/** For one fibre and then two: the mean error of the angle where the count is right, and that share. */
export function peakScores({ peaks, peak_count: counts }: Record<string, Float64Array>): number[] {
  return [1, 2].flatMap((count) => {
    const voxels = range(169).filter((voxel) => CROSSING[voxel].length === count);
    const errors = voxels
      .filter((voxel) => counts[voxel] === count)
      .map((voxel) => {
        const [first, second] = CROSSING[voxel];
        const [found, other] = [0, 1].map((place) => vectorAt(peaks, 169, voxel, place));
        return second
          ? Math.abs(angleBetween(found, other) - angleBetween(first.direction, second.direction))
          : angleBetween(found, first.direction);
      });
    return [mean(errors), errors.length / voxels.length];
  });
}
