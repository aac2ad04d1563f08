// The smallest box that holds a field's voxels or nodes, without its axes of one place.
import { range } from '../math/vectors.js';
import type { Domain } from './domain.js';
import { voxelIndices, voxelSizes } from './grid.js';
import { VoxelDomain } from './voxel-domain.js';

export interface LatticeAxis {
  length: number;
  /** In mm for voxels. */
  spacing: number;
  /** Each location's place along it. */
  places: Int32Array;
}

/** Undefined for a surface. Profiles lie on one axis, with an empty place between them. */
export function latticeOf(domain: Domain): LatticeAxis[] | undefined {
  if (domain.noun === 'vertex') return undefined;
  if (!(domain instanceof VoxelDomain))
    return [{ length: domain.places.at(-1)! + 1, spacing: 1, places: domain.places }];
  const axes = range(3).map((axis) => {
    const indices = domain.voxels.map((voxel) => voxelIndices(domain.grid, voxel)[axis]);
    const [least, most] = [Math.min, Math.max].map((pick) =>
      indices.reduce((first, second) => pick(first, second)),
    );
    return {
      length: most - least + 1,
      spacing: voxelSizes(domain.grid)[axis],
      places: indices.map((index) => index - least),
    };
  });
  const long = axes.filter(({ length }) => length > 1);
  return long.length > 0 ? long : [axes[0]];
}
