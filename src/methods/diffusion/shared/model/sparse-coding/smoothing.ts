// The second stage of TSASM: each coefficient's image is smoothed among neighbours that are like the centre.
import type { Window } from '../../../../../compute/local-linear.js';
import { gridStencil } from '../../../../../domain/grid-stencil.js';
import type { VoxelDomain } from '../../../../../domain/voxel-domain.js';
import { indicesWhere, argmin } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';

export interface SmoothingSettings {
  smoothing: 'patch' | 'voxel' | 'regions' | 'plain' | 'none';
  gate: 'variance' | 'printed';
  /** In units of the smallest side of a voxel. */
  bandwidth?: number;
  criterion: 'cp' | 'gcv';
}

export interface SmoothedImages {
  images: Float32Array[];
  bandwidth?: number;
  tuning: { bandwidth: number; criterion: number }[];
}

const BANDWIDTHS = [1.5, 2, 2.5, 3, 4];
/** The 0.8 quantile of chi-squared on one degree of freedom. */
const LEVEL = 1.642374;
const IMAGES_AT_ONCE = 48;
const TUNING_VOXELS = 8000;

/**
 * @param variances Of each image's noise.
 * @param units How many times larger each image is than in the design's own units.
 * @param tuned How many of the images, from the first, choose the bandwidth. They share a unit.
 */
export async function smoothImages(
  domain: VoxelDomain,
  {
    images,
    variances,
    units,
    tuned,
    regions,
  }: {
    images: Float32Array[];
    variances: number[];
    units: number[];
    tuned: number;
    regions?: Int32Array;
  },
  { smoothing, gate, criterion, bandwidth: given }: SmoothingSettings,
  context: ModelContext,
): Promise<SmoothedImages> {
  if (smoothing === 'none') return { images, tuning: [] };
  const candidates = given ? [given] : BANDWIDTHS;
  const stencil = gridStencil(domain.grid, domain.voxels, Math.sqrt(3) * candidates.at(-1)!);
  const windowOf = (bandwidth: number, stride: number): Window => ({
    locations: indicesWhere(domain.size, (location) => location % stride === 0),
    terms: Float32Array.from(
      stencil.steps.flatMap((step) => {
        const away = step.map((count, axis) => (count * stencil.sides[axis]) / bandwidth);
        return [
          away.reduce((weight, offset) => weight * Math.max(0, 1 - Math.abs(offset) - 1e-9), 1),
          ...away,
        ];
      }),
    ),
  });
  const inPatch = stencil.steps.map((step) =>
    smoothing === 'patch'
      ? step.every((count) => Math.abs(count) <= 1)
      : step.every((count) => count === 0),
  );
  const limits = variances.map((variance, image) => {
    const spread = (LEVEL * variance) / inPatch.filter(Boolean).length;
    if (smoothing === 'regions' || smoothing === 'plain') return Infinity;
    return gate === 'printed' ? (spread / (units[image] ?? 1)) ** 2 : 2 * spread;
  });
  const patch =
    smoothing === 'patch'
      ? Float32Array.from(inPatch.flatMap((isInside) => [Number(isInside), 0, 0, 0]))
      : undefined;
  const device = await context.device(0);
  const inChunks = async (
    task: string,
    count: number,
    windows: Window[],
    take: (image: number, window: number, values: Float32Array, trace: number) => void,
  ): Promise<void> => {
    for (let first = 0; first < count; first += IMAGES_AT_ONCE) {
      context.progress(task, first, count);
      const end = Math.min(count, first + IMAGES_AT_ONCE);
      const results = await device.smoothGated(
        {
          stencil,
          patch,
          regions,
          images: images.slice(first, end),
          limits: limits.slice(first, end),
        },
        windows,
      );
      results.forEach(({ values, traces }, window) =>
        values.forEach((smoothed, at) => take(first + at, window, smoothed, traces[at])),
      );
    }
    context.progress(task, count, count);
  };

  const scores: number[] = candidates.map(() => 0);
  const noise: number[] = [];
  const trials = given
    ? []
    : candidates.map((candidate) => windowOf(candidate, Math.ceil(domain.size / TUNING_VOXELS)));
  if (!given)
    await inChunks('Choosing the bandwidth', tuned, trials, (image, trial, values, trace) => {
      const squares = trials[trial].locations.reduce(
        (sum, location, at) => sum + (images[image][location] - values[at]) ** 2,
        0,
      );
      const gcv = squares / values.length / Math.max(1e-3, 1 - trace / values.length) ** 2;
      // A coefficient that is mostly 0 is less noisy than where it was kept. The narrowest window's GCV bounds that.
      noise[image] ??= Math.min(variances[image], gcv);
      scores[trial] +=
        criterion === 'gcv' ? gcv : (squares + 2 * noise[image] * trace) / values.length;
    });
  const bandwidth: number = candidates[argmin(scores)];
  const smoothed: Float32Array[] = [];
  await inChunks(
    'Smoothing',
    images.length,
    [windowOf(bandwidth, 1)],
    (image, _, values) => (smoothed[image] = values),
  );
  return {
    images: smoothed,
    bandwidth,
    tuning: trials.map((_, at) => ({ bandwidth: candidates[at], criterion: scores[at] })),
  };
}
