import { euclidean, type Manifold, POSITIVE, product } from './manifold.js';
import { ROTATIONS } from './rotations.js';
import { shapes } from './shapes.js';
import { axes, sphere } from './spheres.js';
import { logTensors, tensors } from './tensors.js';

/** Plain data, so that it can be sent to a thread. */
export interface SpaceSpec {
  name:
    | 'tensor'
    | 'log-tensor'
    | 'direction'
    | 'axis'
    | 'angle'
    | 'rotation'
    | 'medial'
    | 'euclidean'
    | 'shape';
  /** How many numbers a value has; and for a shape, a landmark. */
  size: number;
  axes?: number;
}

const ANGLES: Manifold = {
  ...sphere(2),
  read: ([angle]) => Float64Array.of(Math.cos(angle), Math.sin(angle)),
  write: ([x, y]) => Float64Array.of(Math.atan2(y, x)),
};

/** What a value of each must be, for messages. */
export const NEEDS: Record<SpaceSpec['name'], string> = {
  tensor: 'the lower triangle of a positive-definite matrix, such as xx, xy, yy, xz, yz, zz',
  'log-tensor': 'the lower triangle of a positive-definite matrix, such as xx, xy, yy, xz, yz, zz',
  direction: 'two or more numbers, not all 0',
  axis: 'two or more numbers, not all 0',
  angle: 'one number, in radians',
  rotation: 'the nine entries of a rotation matrix, by rows',
  medial: 'ten numbers: a position, a positive radius and two spokes',
  euclidean: 'any numbers',
  shape: 'more landmarks than axes, not all at one place',
};

/** Undefined if no such space has values of that size. */
export function spaceOf({ name, size, axes: count = 2 }: SpaceSpec): Manifold | undefined {
  const side = (Math.sqrt(8 * size + 1) - 1) / 2;
  if (name === 'tensor' || name === 'log-tensor')
    return Number.isInteger(side) ? (name === 'tensor' ? tensors : logTensors)(side) : undefined;
  if (name === 'direction' || name === 'axis')
    return size > 1 ? (name === 'axis' ? axes : sphere)(size) : undefined;
  if (name === 'angle') return size === 1 ? ANGLES : undefined;
  if (name === 'rotation') return size === 9 ? ROTATIONS : undefined;
  if (name === 'shape') return size > count * count ? shapes(size / count, count) : undefined;
  if (name === 'euclidean') return euclidean(size);
  return size === 10
    ? product([
        [euclidean(3), 3],
        [POSITIVE, 1],
        [sphere(3), 3],
        [sphere(3), 3],
      ])
    : undefined;
}
