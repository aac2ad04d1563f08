// The spline Fréchet mean of open curves under the elastic distance (Steyer, Stöcker and Greven 2023).
import { factorWithRidge, solveCholesky } from '../../math/cholesky.js';
import { type Rows, transpose, zeros } from '../../math/matrices.js';
import { addScaled, mean } from '../../math/vectors.js';
import { align, type Alignment, type Search } from './align.js';
import {
  centroidOf,
  pieceAt,
  type Polygon,
  polygonOf,
  traceCurve,
  type VelocitySpline,
} from './velocity.js';

export interface ElasticMean {
  velocity: VelocitySpline;
  /** Its curve, at the mean of the centroids; and the time of each point. */
  points: Rows;
  times: Float64Array;
  alignments: Alignment[];
  converged: boolean;
}

const MOST_ROUNDS = 50;
/** On differences of neighbouring coefficients, so that an interval with no edge follows the others. */
const STIFFNESS = 1e-10;

/** Each edge is one observation, at its middle time. It weighs as its width, which bounds a collapsed one. */
function fitVelocity(
  polygons: readonly Polygon[],
  clocks: readonly Float64Array[],
  { degree, knots }: Omit<VelocitySpline, 'coefficients'>,
): VelocitySpline {
  const size = knots.length - 1 + degree;
  const [matrix, sides] = [
    new Float64Array(size * size),
    zeros(size, polygons[0].points[0].length),
  ];
  const add = (piece: number, first: number, last: number, weight: number): void => {
    matrix[piece * (size + 1)] += weight * first * first;
    if (last === 0) return;
    matrix[(piece + 1) * (size + 1)] += weight * last * last;
    matrix[(piece + 1) * (size + 1) - 1] += weight * first * last;
  };
  for (let piece = 0; piece + 1 < size; piece++) add(piece, 1, -1, STIFFNESS * polygons.length);
  polygons.forEach(({ edges }, curve) =>
    edges.forEach((edge, at) => {
      const [from, to] = [clocks[curve][at], clocks[curve][at + 1]];
      const piece = pieceAt(knots, (from + to) / 2);
      const share = (degree * ((from + to) / 2 - knots[piece])) / (knots[piece + 1] - knots[piece]);
      add(piece, 1 - share, share, to - from);
      addScaled(sides[piece], (1 - share) * Math.sqrt(to - from), edge);
      addScaled(sides[piece + degree], share * Math.sqrt(to - from), edge);
    }),
  );
  const [factor, axes] = [factorWithRidge(matrix, size), transpose(sides)];
  for (const axis of axes) solveCholesky(factor, size, axis);
  return { degree, knots, coefficients: transpose(axes) };
}

/** It ends when a round lowers the loss by under `leastGain` of itself. The fit only approximates that loss, so the best round is kept. */
export function elasticMean(
  polygons: readonly Polygon[],
  spline: Omit<VelocitySpline, 'coefficients'>,
  { leastGain = 1e-3, ...search }: Omit<Search, 'start'> & { leastGain?: number } = {},
): ElasticMean {
  const round = (
    clocks: Float64Array[],
  ): Pick<ElasticMean, 'velocity' | 'alignments'> & { loss: number } => {
    const velocity = fitVelocity(polygons, clocks, spline);
    const alignments = polygons.map((polygon, at) =>
      align(velocity, polygon, { ...search, start: clocks[at] }),
    );
    return { velocity, alignments, loss: mean(alignments.map(({ distance }) => distance ** 2)) };
  };
  let [best, converged] = [round(polygons.map(({ times }) => times)), false];
  for (let turn = 1; turn < MOST_ROUNDS && !converged; turn++) {
    const next = round(best.alignments.map(({ times }) => times));
    converged = !(next.loss < (1 - leastGain) * best.loss);
    if (next.loss < best.loss) best = next;
  }
  const { points, times } = traceCurve(best.velocity);
  const shift = centroidOf(polygonOf(points)).map((part) => -part);
  for (const polygon of polygons) addScaled(shift, 1 / polygons.length, centroidOf(polygon));
  for (const point of points) addScaled(point, 1, shift);
  return { velocity: best.velocity, alignments: best.alignments, points, times, converged };
}
