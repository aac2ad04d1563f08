// Locations on a product of axes: a tract has one axis, and an image up to three.
import { voxelIndices, voxelSizes } from '../../../../../domain/grid.js';
import { nodeShares } from '../../../../../domain/tract.js';
import type { VoxelDomain } from '../../../../../domain/voxel-domain.js';
import { range } from '../../../../../math/vectors.js';

export interface Lattice {
  /** Each axis's positions, ascending. The first runs fastest. */
  axes: Float64Array[];
  /** Each location's place in the product of the axes. */
  cells: Int32Array;
  /** Each location's weight in sums that stand for integrals. */
  shares: Float64Array;
}

export function tractLattice(positions: Float64Array): Lattice {
  return {
    axes: [positions],
    cells: Int32Array.from(range(positions.length)),
    shares: nodeShares(positions),
  };
}

/** The box around the voxels, in mm along the grid's axes. An axis one voxel long is left out. */
export function voxelLattice({ grid, voxels, size }: VoxelDomain): Lattice {
  const first = [...grid.shape];
  const last = [0, 0, 0];
  for (const voxel of voxels)
    voxelIndices(grid, voxel).forEach((index, axis) => {
      first[axis] = Math.min(first[axis], index);
      last[axis] = Math.max(last[axis], index);
    });
  const axes = voxelSizes(grid).map((step, axis) =>
    Float64Array.from(range(last[axis] - first[axis] + 1), (index) => index * step),
  );
  return {
    axes: size > 1 ? axes.filter(({ length }) => length > 1) : [axes[0]],
    cells: voxels.map((voxel) =>
      voxelIndices(grid, voxel).reduceRight(
        (cell, index, axis) => cell * axes[axis].length + index - first[axis],
        0,
      ),
    ),
    shares: new Float64Array(size).fill(1 / size),
  };
}
