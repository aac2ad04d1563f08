// Which way curves run: streamlines within a bundle, and subjects' bundles within a study.
import { addScaled, dot, range, scale } from '../../math/vectors.js';

/** For x, y and z in turn, the low side and the high side. */
export const SIDES = ['left', 'right', 'posterior', 'anterior', 'inferior', 'superior'] as const;
export type Side = (typeof SIDES)[number];

/** A curve whose course makes a smaller cosine with the others' has no clear direction among them. */
export const LEAST_AGREEMENT = 0.5;
/** A second axis with this share of the main axis's travel might be the main one in another study. */
const RIVAL_SHARE = 0.8;
/** An axis with less than this share of the course hardly tells the ends apart. */
const LEAST_SHARE = 0.25;
const POWER_STEPS = 10;
const MOST_ROUNDS = 100;

/**
 * The unit vector of the steps from each node in a curve's first half to its twin in the second.
 * Reversing the curve negates it; moving or scaling the curve leaves it alone. A curve is closer to
 * another than its reverse is, in squared distance, just when their courses have a positive product.
 */
export function courseOf(curve: ArrayLike<number>): Float64Array {
  const course = new Float64Array(3 * Math.floor(curve.length / 6));
  for (let at = 0; at < course.length; at += 3)
    for (let axis = 0; axis < 3; axis++)
      course[at + axis] = curve[curve.length - 3 - at + axis] - curve[at + axis];
  return normalised(course);
}

function normalised(vector: Float64Array): Float64Array {
  scale(vector, 1 / (Math.sqrt(dot(vector, vector)) || 1));
  return vector;
}

export interface Consensus {
  /** Which curves to reverse so that all run one way. */
  reverse: boolean[];
  /** Each curve's cosine with the sum of the others, once all run one way. */
  agreement: number[];
  /** Their common course. */
  course: Float64Array;
}

/**
 * Starts from the courses' first principal axis, which depends on neither their order nor their
 * directions, and then turns each towards the sum of all until none changes.
 */
export function findConsensus(courses: readonly Float64Array[]): Consensus {
  const size = courses[0].length;
  const weightedSum = (weights: readonly number[]): Float64Array => {
    const sum = new Float64Array(size);
    courses.forEach((course, index) => addScaled(sum, weights[index], course));
    return sum;
  };
  const products = (axis: Float64Array): number[] => courses.map((course) => dot(course, axis));
  const signsTowards = (axis: Float64Array): number[] =>
    products(axis).map((product) => (product < 0 ? -1 : 1));

  // The coordinate with most variance is a start that no single stray curve can spoil.
  const squares = range(size).map((at) =>
    courses.reduce((sum, course) => sum + course[at] ** 2, 0),
  );
  let axis: Float64Array = new Float64Array(size);
  axis[squares.indexOf(Math.max(...squares))] = 1;
  for (let step = 0; step < POWER_STEPS; step++) axis = normalised(weightedSum(products(axis)));

  let signs = signsTowards(axis);
  let sum = weightedSum(signs);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const next = signsTowards(sum);
    if (next.every((sign, index) => sign === signs[index])) break;
    [signs, sum] = [next, weightedSum(next)];
  }
  const total = dot(sum, sum);
  const agreement = products(sum).map((product, index) => {
    const along = signs[index] * product;
    const squaredLength = dot(courses[index], courses[index]);
    const others = Math.sqrt(total - 2 * along + squaredLength);
    return courses.length === 1 ? 1 : (along - squaredLength) / others || 0;
  });
  return { reverse: signs.map((sign) => sign < 0), agreement, course: normalised(sum) };
}

export interface Direction extends Omit<Consensus, 'course'> {
  /** Where node 1 is, and where the last node is. */
  start: Side;
  end: Side;
  /** The bundle's shape hardly settles which end is `start`. */
  isBorderline: boolean;
}

/**
 * One direction for the same bundle in all subjects. They are first turned to agree with each
 * other. The anatomical rule is then applied once, to their common course: nodes run towards the
 * right, the front or the top, along the axis on which the bundle's two halves lie furthest apart.
 */
export function chooseDirection(courses: readonly Float64Array[], wanted?: Side): Direction {
  const { reverse, agreement, course } = findConsensus(courses);
  const travel = [0, 0, 0];
  course.forEach((step, at) => (travel[at % 3] += step / Math.sqrt(course.length / 3)));
  const sizes = travel.map(Math.abs);
  const side = wanted ? SIDES.indexOf(wanted) : 2 * sizes.indexOf(Math.max(...sizes));
  const main = travel[side >> 1];
  const turnsAll = main < 0 === (side % 2 === 0);
  const hasRival = !wanted && travel.some((other) => other / main < -RIVAL_SHARE);
  return {
    reverse: reverse.map((isReversed) => isReversed !== turnsAll),
    agreement,
    start: SIDES[side],
    end: SIDES[side ^ 1],
    isBorderline: hasRival || Math.abs(main) < LEAST_SHARE,
  };
}
