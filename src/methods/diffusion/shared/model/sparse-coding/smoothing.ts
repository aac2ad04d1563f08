// The second stage of TSASM: each coefficient's image is smoothed among neighbours that are like the centre.
import type { Smoothed, Window } from '../../../../../compute/local-linear.js';
import { gridStencil } from '../../../../../domain/grid-stencil.js';
import type { VoxelDomain } from '../../../../../domain/voxel-domain.js';
import { argmin, indicesWhere, range } from '../../../../../math/vectors.js';
import type { ModelContext } from '../../../../../stats/context.js';
import { onThisThread } from '../../../../../stats/tasks/executors.js';
import { mapBatches } from '../../../../../stats/tasks/map.js';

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

/** One bandwidth on one image, at `size` voxels: the residual sum of squares, and the smoother's trace. */
type Trial = Record<'squares' | 'trace' | 'size', number>;

/** Each bandwidth's criterion, summed over the images. @param tried [image][bandwidth]. */
function scoreBandwidths(
  tried: readonly Trial[][],
  variances: readonly number[],
  criterion: SmoothingSettings['criterion'],
): number[] {
  const gcvOf = ({ squares, trace, size }: Trial): number =>
    squares / size / Math.max(1e-3, 1 - trace / size) ** 2;
  const scores = BANDWIDTHS.map(() => 0);
  tried.forEach((trials, image) => {
    // A coefficient that is mostly 0 is less noisy than where it was kept. The narrowest window's GCV bounds that.
    const noise = Math.min(variances[image], gcvOf(trials[0]));
    trials.forEach((trial, at) => {
      const { squares, trace, size } = trial;
      scores[at] += criterion === 'gcv' ? gcvOf(trial) : (squares + 2 * noise * trace) / size;
    });
  });
  return scores;
}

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
  const smoothBatch = (windows: Window[], first: number, count: number): Promise<Smoothed[]> =>
    device.smoothGated(
      {
        stencil,
        patch,
        regions,
        images: images.slice(first, first + count),
        limits: limits.slice(first, first + count),
      },
      windows,
    );
  const batching = { batchSize: IMAGES_AT_ONCE };

  const trials = given
    ? []
    : candidates.map((candidate) => windowOf(candidate, Math.ceil(domain.size / TUNING_VOXELS)));
  const tryBatch = async (first: number, count: number): Promise<Trial[][]> => {
    const results = await smoothBatch(trials, first, count);
    return range(count).map((image) =>
      results.map(({ values, traces }, trial) => ({
        squares: trials[trial].locations.reduce(
          (sum, location, at) => sum + (images[first + image][location] - values[image][at]) ** 2,
          0,
        ),
        trace: traces[image],
        size: values[image].length,
      })),
    );
  };
  const tried: Trial[][] = [];
  if (!given)
    await mapBatches(context, {
      key: 'Choosing the bandwidth',
      count: tuned,
      checkpoint: 'whole',
      executor: onThisThread(tryBatch, batching),
      merge: (batch, first) =>
        batch.forEach((imageTrials, at) => (tried[first + at] = imageTrials)),
    });
  const scores = given ? [0] : scoreBandwidths(tried, variances, criterion);
  const bandwidth: number = candidates[argmin(scores)];

  const chosen = [windowOf(bandwidth, 1)];
  const smoothed: Float32Array[] = [];
  await mapBatches(context, {
    key: 'Smoothing',
    count: images.length,
    checkpoint: 'none',
    executor: onThisThread((first, count) => smoothBatch(chosen, first, count), batching),
    merge: ([{ values }], first) => values.forEach((image, at) => (smoothed[first + at] = image)),
  });
  return {
    images: smoothed,
    bandwidth,
    tuning: trials.map((_, at) => ({ bandwidth: candidates[at], criterion: scores[at] })),
  };
}
