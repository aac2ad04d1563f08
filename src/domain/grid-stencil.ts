import type { Stencil } from '../compute/adaptive-model.js';
import { range } from '../math/vectors.js';
import { type Grid, toWorld, type Triple, voxelIndices, voxelSizes } from './grid.js';

export interface GridStencil extends Stencil {
  /** From the centre to each neighbour, in voxels; and a voxel's sides, in the unit of the distances. */
  steps: Triple[];
  sides: number[];
}

/** Distances are in units of the smallest voxel side, among the axes that have more than one voxel. */
export function gridStencil(grid: Grid, voxels: Int32Array, radius: number): GridStencil {
  const sizes = voxelSizes(grid);
  const unit = Math.min(Math.max(...sizes), ...sizes.filter((_, axis) => grid.shape[axis] > 1));
  const reaches = sizes.map((size, axis) =>
    Math.min(Math.floor((radius * unit) / size), grid.shape[axis] - 1),
  );
  // Padding by the reach spares every lookup a test for the edge.
  const [width, depth, height] = grid.shape.map((length, axis) => length + 2 * reaches[axis]);
  const cellOf = ([i, j, k]: Triple): number => i + width * (j + depth * k);
  const corner = cellOf(reaches as Triple);
  const bases = voxels.map((voxel) => corner + cellOf(voxelIndices(grid, voxel)));
  const table = new Int32Array(width * depth * height).fill(voxels.length);
  bases.forEach((cell, location) => (table[cell] = location));

  const origin = toWorld(grid, [0, 0, 0]);
  const [alongI, alongJ, alongK] = reaches.map((reach) =>
    range(2 * reach + 1).map((step) => step - reach),
  );
  const steps = alongK
    .flatMap((k) => alongJ.flatMap((j) => alongI.map((i): Triple => [i, j, k])))
    .map((step) => ({
      step,
      offset: cellOf(step),
      distance: Math.hypot(...toWorld(grid, step).map((mm, axis) => mm - origin[axis])) / unit,
    }))
    .filter(({ distance }) => distance < radius || distance === 0)
    .sort((first, second) => first.distance - second.distance);
  return {
    size: voxels.length,
    table,
    bases,
    distanceStride: 0,
    steps: steps.map(({ step }) => step),
    sides: sizes.map((size) => size / unit),
    offsets: Int32Array.from(steps, ({ offset }) => offset),
    distances: Float64Array.from(steps, ({ distance }) => distance),
  };
}
