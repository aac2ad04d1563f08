// A brain-like shape in MNI-like millimetres: two hemispheres, a cerebellum and ventricles.
import type { Domain } from '../../../src/domain/domain.js';
import {
  voxelCount,
  voxelIndices,
  toWorld,
  type Grid,
  type Triple,
} from '../../../src/domain/grid.js';
import { VoxelDomain } from '../../../src/domain/voxel-domain.js';

const FIELD_OF_VIEW = [182, 218, 182];
const FIRST_CORNER = [90, -126, -72];

/** The usual MNI box, stored right to left. At 2 mm it is 91×109×91. */
export function brainGrid(voxelSize: number): Grid {
  const steps = [-voxelSize, voxelSize, voxelSize];
  const affine = steps.map((step, axis) => [
    ...steps.map((_, column) => (column === axis ? step : 0)),
    FIRST_CORNER[axis],
  ]);
  return {
    shape: FIELD_OF_VIEW.map((mm) => Math.ceil(mm / voxelSize)) as Triple,
    affine: [...affine, [0, 0, 0, 1]],
    space: 2,
  };
}

/** 0 at an ellipsoid's centre and 1 on its surface. */
export function radiusIn(position: Triple, centre: Triple, radii: Triple): number {
  return Math.hypot(...position.map((mm, axis) => (mm - centre[axis]) / radii[axis]));
}

/** 0 deep in a hemisphere, and about 1 at the brain's surface. */
export function depthCoordinate([x, y, z]: Triple): number {
  const mirrored: Triple = [Math.abs(x), y, z];
  const folds = 0.02 * Math.sin(y / 6) * Math.sin(z / 6 + Math.abs(x) / 9);
  return Math.min(
    radiusIn(mirrored, [22, -17, 18], [50, 88, 58]) + folds,
    radiusIn(mirrored, [16, -60, -36], [36, 28, 24]),
  );
}

export function isVentricle([x, y, z]: Triple): boolean {
  return radiusIn([Math.abs(x), y, z], [12, -12, 16], [7, 30, 9]) < 1;
}

/** A noiseless map that resembles fractional anisotropy: high inside, low in cortex and ventricles. */
export function anatomy(position: Triple): number {
  return isVentricle(position)
    ? 0.15
    : 0.2 + 0.35 / (1 + Math.exp((depthCoordinate(position) - 0.72) * 18));
}

/** The `size` deepest voxels. Ties between mirrored voxels go to the earlier. */
export function brainDomain(grid: Grid, size: number): VoxelDomain {
  const depths = Float64Array.from({ length: voxelCount(grid) }, (_, voxel) =>
    depthCoordinate(toWorld(grid, voxelIndices(grid, voxel))),
  );
  const deepest = Int32Array.from(depths.keys()).sort(
    (first, second) => depths[first] - depths[second],
  );
  return new VoxelDomain(grid, deepest.slice(0, size).sort());
}

export function mapOver(domain: Domain, value: (position: Triple) => number): Float64Array {
  return Float64Array.from(domain.places, (_, location) => value(domain.position(location)));
}
