import type { Stencil } from '../compute/adaptive-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { range } from '../math/vectors.js';
import type { Grid, Triple } from './grid.js';

/** Which voxels touch: by a face (6), also by an edge (18), also by a corner (26). */
export type Connectivity = 6 | 18 | 26;

export interface LatticeAxis {
  length: number;
  /** In mm for voxels. */
  spacing: number;
  /** Each location's place along it. */
  places: Int32Array;
}

/**
 * The locations on which data live. Models know nothing else about space, and never ask what kind a
 * domain is. One without adjacency gives no neighbours, and one without geometry gives NaN positions.
 */
export interface Domain {
  readonly size: number;
  /** What one location is called. */
  readonly noun: string;
  /** Set if its places are the voxels of a grid. */
  readonly grid?: Grid;
  /** Set if it is evenly spaced: the smallest box that holds it, without the axes of one place. */
  lattice?(): LatticeAxis[];
  /** In mm³ for voxels, mm² for vertices, and length for nodes. */
  extentOf(locations: readonly number[]): number;
  /** World coordinates in mm; on a tract, the first is the position along it. */
  position(location: number): Triple;
  neighbours(connectivity: Connectivity): Neighbours;
  /** All within `radius`, which is in units of the domain's finest usual spacing. */
  stencil(radius: number): Stencil;
  /** Gives a function that smooths one observation in place. Missing values stay missing. */
  smoother(fwhm: number): (row: Float32Array | Float64Array) => void;
  /** Each location's place in a whole image or mesh. */
  readonly places: Int32Array;
  /** Spreads one value a location over that whole. */
  toVolume(values: ArrayLike<number>, outside?: number): Float64Array;
  /** The domain of just these locations, which must be in ascending order. */
  subset(locations: Int32Array): this;
}

export function neighboursFromLists(links: readonly (readonly number[])[]): Neighbours {
  const size = links.length;
  const degree = links.reduce((most, { length }) => Math.max(most, length), 1);
  const indices = new Int32Array(size * degree).fill(size);
  links.forEach((neighbours, location) => indices.set(neighbours, location * degree));
  return { size, degree, indices };
}

/** @param found Each location's neighbours, nearest first. */
export function stencilFromLists(
  found: readonly { members: number[]; distances: number[] }[],
): Stencil {
  const size = found.length;
  const degree = found.reduce((most, { members }) => Math.max(most, members.length), 1);
  const table = new Int32Array(size * degree).fill(size);
  const distances = new Float64Array(size * degree).fill(Infinity);
  found.forEach((neighbourhood, location) => {
    table.set(neighbourhood.members, location * degree);
    distances.set(neighbourhood.distances, location * degree);
  });
  return {
    size,
    table,
    distances,
    distanceStride: degree,
    bases: Int32Array.from(found, (_, location) => location * degree),
    offsets: Int32Array.from(range(degree)),
  };
}
