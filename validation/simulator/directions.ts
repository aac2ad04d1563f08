import { combine } from '../../src/math/matrices.js';
import { Random } from '../../src/math/probability/random.js';
import { range, times, unit, type Vector } from '../../src/math/vectors.js';
import { sphere } from '../../src/stats/manifolds/spheres.js';
import { scattered } from './shapes.js';

export const SPHERE = sphere(3);

export const CENTRE = Float64Array.of(2 / 3, 2 / 3, 1 / 3);

/** The mean moves by 1 and `second` for each unit of `x`, through the stereographic link. */
export function directionAt(x: number, spread: number, random: Random, second = 1): Float64Array {
  const heading = unit(combine([1, second], SPHERE.basis(CENTRE)))!;
  return scattered(
    SPHERE,
    SPHERE.exp(CENTRE, times(2 * Math.atan(Math.hypot(1, second) * x), heading)),
    spread,
    random,
  );
}

export const SOUTH = Float64Array.of(0, 0, -1);

/** The stereographic step from `point`, given in the south pole's plane. */
export function stepFrom(
  point: Vector,
  [across, along]: ArrayLike<number> & Iterable<number>,
): Vector {
  const length = Math.hypot(across, along);
  const tangent = SPHERE.transport(SOUTH, point, Float64Array.of(across, along, 0));
  return SPHERE.exp(point, times(length > 0 ? (2 * Math.atan(length)) / length : 0, tangent));
}

/** Cornea's design of 1 to 8 visits, in which the centre and all four slopes are 1. */
export function directionVisits(
  subject: number,
  random: Random,
): { subject: number; row: Vector; point: Vector }[] {
  const pair = (spread: number): Vector => {
    const first = random.normal();
    return times(spread, Float64Array.of(first, 0.2 * first + Math.sqrt(0.96) * random.normal()));
  };
  const x = random.normal();
  const effects = range(3).map(() => pair(0.1));
  const later = random.permutation(7).slice(0, random.below(8));
  return [0, ...later.map((at) => (at + 1) / 7)].map((time) => ({
    subject,
    row: Float64Array.of(x, time),
    point: [[x + time, x + time], combine([1, x, time], effects), pair(0.2)].reduce<Vector>(
      stepFrom,
      CENTRE,
    ),
  }));
}
