import type { Stencil } from '../compute/adaptive-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { scatter } from '../math/vectors.js';
import type { Connectivity, Domain, LatticeAxis } from './domain.js';
import type { Row } from './field.js';
import { gridStencil } from './grid-stencil.js';
import {
  type Grid,
  isUnchanged,
  type Reorientation,
  signedVoxelVolume,
  toWorld,
  type Triple,
  voxelCount,
  voxelIndices,
  voxelSizes,
} from './grid.js';
import { Smoother } from './smooth.js';

const MOST_AXES_CHANGED: Record<Connectivity, number> = { 6: 1, 18: 2, 26: 3 };

function neighbourOffsets(shape: Triple, connectivity: Connectivity): Triple[] {
  const [stepsI, stepsJ, stepsK] = shape.map((length) => (length > 1 ? [-1, 0, 1] : [0]));
  return stepsK
    .flatMap((k) => stepsJ.flatMap((j) => stepsI.map((i): Triple => [i, j, k])))
    .filter((offset) => {
      const changed = offset.filter((step) => step !== 0).length;
      return changed > 0 && changed <= MOST_AXES_CHANGED[connectivity];
    });
}

/** The voxels of a grid that lie in a mask. */
export class VoxelDomain implements Domain {
  readonly noun = 'voxel';

  /** @param voxels Each location's position in a volume, ascending. */
  constructor(
    readonly grid: Grid,
    readonly voxels: Int32Array,
  ) {}

  /** The voxels where `mask` is neither zero nor NaN; without a mask, all of them. */
  static masked(grid: Grid, mask?: ArrayLike<number>): VoxelDomain {
    const voxels = new Int32Array(voxelCount(grid));
    let count = 0;
    for (let voxel = 0; voxel < voxels.length; voxel++)
      if (!mask || mask[voxel]) voxels[count++] = voxel;
    return new VoxelDomain(grid, voxels.subarray(0, count));
  }

  get size(): number {
    return this.voxels.length;
  }

  get places(): Int32Array {
    return this.voxels;
  }

  extentOf({ length }: readonly number[]): number {
    return length * Math.abs(signedVoxelVolume(this.grid));
  }

  lattice(): LatticeAxis[] {
    const { grid, voxels } = this;
    const axes = voxelSizes(grid).map((spacing, axis) => {
      const indices = voxels.map((voxel) => voxelIndices(grid, voxel)[axis]);
      const least = indices.reduce((first, second) => Math.min(first, second));
      const most = indices.reduce((first, second) => Math.max(first, second));
      return { length: most - least + 1, spacing, places: indices.map((index) => index - least) };
    });
    const long = axes.filter(({ length }) => length > 1);
    return long.length > 0 ? long : [axes[0]];
  }

  stencil(radius: number): Stencil {
    return gridStencil(this.grid, this.voxels, radius);
  }

  smoother(fwhm: number): (row: Row) => void {
    const smoother = new Smoother(this, fwhm);
    return (row) => smoother.apply(row);
  }

  position(location: number): Triple {
    return toWorld(this.grid, voxelIndices(this.grid, this.voxels[location]));
  }

  neighbours(connectivity: Connectivity): Neighbours {
    const { size, grid, voxels } = this;
    const [width, depth, height] = grid.shape;
    const locationAt = new Int32Array(voxelCount(grid)).fill(size);
    voxels.forEach((voxel, location) => (locationAt[voxel] = location));
    const offsets = neighbourOffsets(grid.shape, connectivity);
    const indices = new Int32Array(size * offsets.length);
    let next = 0;
    for (const voxel of voxels) {
      const centre = voxelIndices(grid, voxel);
      for (const offset of offsets) {
        const i = centre[0] + offset[0];
        const j = centre[1] + offset[1];
        const k = centre[2] + offset[2];
        const inside = i >= 0 && i < width && j >= 0 && j < depth && k >= 0 && k < height;
        indices[next++] = inside ? locationAt[i + width * (j + depth * k)] : size;
      }
    }
    return { size, degree: offsets.length, indices };
  }

  subset(locations: Int32Array): this {
    const voxels = locations.map((location) => this.voxels[location]);
    return new VoxelDomain(this.grid, voxels) as this;
  }

  /** Each location's position in a volume that is stored with other axes. */
  voxelsIn({ offset, strides }: Reorientation): Int32Array {
    if (isUnchanged(this.grid, { offset, strides })) return this.voxels;
    return this.voxels.map((voxel) => {
      const [i, j, k] = voxelIndices(this.grid, voxel);
      return offset + i * strides[0] + j * strides[1] + k * strides[2];
    });
  }

  /** Spreads one value a location over a whole volume. */
  toVolume(values: ArrayLike<number>, outside = 0): Float64Array {
    return scatter(values, this.voxels, new Float64Array(voxelCount(this.grid)).fill(outside));
  }
}
