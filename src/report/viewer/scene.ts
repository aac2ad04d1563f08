// What the page tells its viewer. Arrays are gzipped, in base 64.
import type { Grid } from '../../domain/grid.js';

/** z is stored as 16-bit multiples of this. */
export const Z_STEP = 0.02;

export interface SceneLayer {
  name: string;
  z: string;
  /** One byte a location: 1 where it survives the correction. Absent if none does. */
  survives?: string;
  /** Such as "TFCE at 0.05". */
  rule: string;
  /** The least and the greatest size of z that is shown at first. */
  least: number;
  most: number;
  peak: [number, number, number];
}

export interface Scene {
  layers: SceneLayer[];
  /** The background has one byte a voxel. */
  volume?: Grid & { background: string };
  /** Float32 and Uint32. */
  mesh?: { vertices: string; triangles: string };
}
