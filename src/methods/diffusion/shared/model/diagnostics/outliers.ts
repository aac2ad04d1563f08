// Standardised residuals and Cook's distances (Li 2009, section 2.3), counted by slice and volume.
import type { VoxelDomain } from '../../../../../domain/voxel-domain.js';
import { range } from '../../../../../math/vectors.js';
import { eachLocation } from '../../../../../stats/tasks/each-location.js';
import type { TaskContext } from '../../../../../stats/tasks/run-task.js';
import type { VoxelLikelihood } from '../voxel-likelihood.js';
import { Leverage } from './leverage.js';

export const OUTLIER_LIMIT = 2.5;
/** Above this a measurement is fitted by itself, as a lone b = 0 is, and has no residual. */
const FULL_LEVERAGE = 0.999;

export interface OutlierCount {
  /** Along the third axis. Both count from 0. */
  slice: number;
  volume: number;
  /** How many voxels have a residual there. */
  voxels: number;
  outliers: number;
  /** Those of the outliers that are below the fit, as in a dropout. */
  low: number;
  influential: number;
}

export interface Outliers {
  maps: Record<'residuals' | 'cook' | 'outlier_count', Float32Array[]>;
  /** Most outliers first. */
  table: OutlierCount[];
}

/** @param volumes The number by which the user knows each measurement. */
export async function findOutliers(
  likelihood: VoxelLikelihood,
  domain: VoxelDomain,
  volumes: readonly number[],
  context: TaskContext,
): Promise<Outliers> {
  const [width, depth, slices] = domain.grid.shape;
  const [residuals, cook] = range(2).map(() =>
    volumes.map(() => new Float32Array(domain.size).fill(NaN)),
  );
  const counts = new Float32Array(domain.size);
  const cells = range(slices).map((slice) =>
    volumes.map((volume) => ({ slice, volume, voxels: 0, outliers: 0, low: 0, influential: 0 })),
  );
  const leverage = new Leverage(likelihood);
  const influenceLimit = (3 * likelihood.parameters.length) / volumes.length;
  await eachLocation(context, { key: 'Finding outliers', count: domain.size }, (voxel) => {
    if (!likelihood.load(voxel) || !leverage.update()) return;
    const sliceCells = cells[Math.floor(domain.voxels[voxel] / (width * depth))];
    for (let row = 0; row < volumes.length; row++) {
      const share = leverage.values[row];
      const residual =
        likelihood.meanScore[row] *
        Math.sqrt(likelihood.variance / (leverage.variances[row] * (1 - share)));
      if (!likelihood.present[row] || share > FULL_LEVERAGE || !Number.isFinite(residual)) continue;
      residuals[row][voxel] = residual;
      cook[row][voxel] = (share * residual * residual) / (1 - share);
      sliceCells[row].voxels++;
      sliceCells[row].influential += Number(cook[row][voxel] > influenceLimit);
      if (Math.abs(residual) <= OUTLIER_LIMIT) continue;
      counts[voxel]++;
      sliceCells[row].outliers++;
      sliceCells[row].low += Number(residual < 0);
    }
  });
  const table = cells
    .flat()
    .filter(({ voxels }) => voxels > 0)
    .sort((first, second) => second.outliers - first.outliers);
  return { maps: { residuals, cook, outlier_count: [counts] }, table };
}
