import type { Neighbours } from '../compute/reductions.js';
import type { Triple } from './grid.js';

/** Which voxels touch: by a face (6), also by an edge (18), also by a corner (26). */
export type Connectivity = 6 | 18 | 26;

/** The locations on which data live. Models know nothing else about space. */
export interface Domain {
  readonly size: number;
  /** The extent of one location: mm³ for a voxel. */
  readonly locationExtent: number;
  /** World coordinates in mm. */
  position(location: number): Triple;
  neighbours(connectivity: Connectivity): Neighbours;
  /** The domain of just these locations, which must be in ascending order. */
  subset(locations: Int32Array): this;
}
