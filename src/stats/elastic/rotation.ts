// Turns curves onto one another, by their points at equal steps of length.
import { centred, centreOf, flatten } from '../../math/matrices.js';
import { dot, evenPositions, argmin, range, type Vector } from '../../math/vectors.js';
import { rotationOnto, turned } from '../manifolds/shapes.js';
import { type Polygon, polygonOf, warped } from './velocity.js';

const STEPS = 64;

function stepsOf(polygon: Polygon, isClosed: boolean): Vector {
  const points = warped(polygon, polygon.times, evenPositions(STEPS + Number(isClosed)));
  return flatten(centred(points.slice(0, STEPS)));
}

/** The rotation that fits best, and the points that it gives. A closed curve is tried from every start. */
function bestFit(
  target: Vector,
  steps: Vector,
  isClosed: boolean,
): { rotation: Vector; fit: Vector } {
  const axes = steps.length / STEPS;
  const twice = Float64Array.of(...steps, ...steps);
  const fits = range(isClosed ? STEPS : 1).map((start) => {
    const points = twice.subarray(start * axes, (start + STEPS) * axes);
    const rotation = rotationOnto(target, points, axes);
    return { rotation, fit: turned(points, rotation) };
  });
  return fits[argmin(fits.map(({ fit }) => -dot(fit, target)))];
}

function turnedTo(target: Vector, polygon: Polygon, isClosed: boolean): Polygon {
  const { rotation } = bestFit(target, stepsOf(polygon, isClosed), isClosed);
  return polygonOf(polygon.points.map((point) => turned(point, rotation)));
}

export function turnedOnto(target: Polygon, polygon: Polygon, isClosed: boolean): Polygon {
  return turnedTo(stepsOf(target, isClosed), polygon, isClosed);
}

/** Each is turned onto the mean of all, which lies as the first does. */
export function turnedTogether(polygons: readonly Polygon[], isClosed: boolean): Polygon[] {
  const all = polygons.map((polygon) => stepsOf(polygon, isClosed));
  const mean = range(3).reduce(
    (last) => centreOf(all.map((steps) => bestFit(last, steps, isClosed).fit)),
    all[0],
  );
  return polygons.map((polygon) => turnedTo(mean, polygon, isClosed));
}
