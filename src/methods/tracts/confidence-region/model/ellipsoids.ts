// Ellipsoids about an estimated curve, with axes along its principal components (Choi and Reimherr 2018).
import type { Components } from '../../../../math/linear/components.js';
import {
  logUpperWeightedChiSquared,
  weightedChiSquaredCritical,
} from '../../../../math/probability/weighted-chi-squared.js';
import { dot, sum } from '../../../../math/vectors.js';
import type { Axes } from './settings.js';

export interface RegionTest {
  stat: number;
  p: number;
}

/** Up to a common factor. */
export function squaredAxes(axes: Axes, variances: Float64Array): Float64Array {
  if (axes === 'tail-root') return variances.map((_, at) => Math.sqrt(sum(variances.subarray(at))));
  const power = { root: 0.5, equal: 0, variance: 1 }[axes];
  return variances.map((variance) => variance ** power);
}

function scoreWeights(axes: Axes, variances: Float64Array): Float64Array {
  return squaredAxes(axes, variances).map((square, at) => variances[at] / square);
}

/** The statistic is a weighted mean of the squared standard scores, so its null mean is 1 in any units. */
export function testEllipsoid(
  axes: Axes,
  variances: Float64Array,
  scores: Float64Array,
): RegionTest {
  const weights = scoreWeights(axes, variances);
  const distance = dot(
    weights,
    scores.map((score) => score ** 2),
  );
  return {
    stat: distance / sum(weights),
    p: Math.exp(logUpperWeightedChiSquared(distance, weights)),
  };
}

/** At each node, how far the ellipsoid of all components reaches from its centre. */
export function ellipsoidReach(
  axes: Axes,
  { variances, functions }: Components,
  alpha: number,
): Float64Array {
  const squares = squaredAxes(axes, variances);
  const critical = weightedChiSquaredCritical(alpha, scoreWeights(axes, variances));
  return functions[0].map((_, node) =>
    Math.sqrt(
      critical * squares.reduce((all, square, at) => all + square * functions[at][node] ** 2, 0),
    ),
  );
}
