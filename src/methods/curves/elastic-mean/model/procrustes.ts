// The full Procrustes mean of open planar curves: the first eigenfunction of their velocities' covariance.
import { noProgress, type Progress } from '../../../../common/progress.js';
import { plus, range, sum, times, type Vector } from '../../../../math/vectors.js';
import { align, type Alignment } from '../../../../stats/elastic/align.js';
import { withCoefficients } from '../../../../stats/elastic/spline-fit.js';
import {
  type Polygon,
  polygonOf,
  type Spline,
  squaredNorm,
  traceCurve,
  type VelocitySpline,
} from '../../../../stats/elastic/velocity.js';
import { planeRotation } from '../../../../stats/manifolds/rotations.js';
import { rotationOnto, turned } from '../../../../stats/manifolds/shapes.js';
import { SEARCH } from '../../shared/model/distances.js';
import {
  type CovarianceSettings,
  planarCovariance,
  type PlanarSample,
  predictScores,
} from './hermitian.js';

export interface ProcrustesCurve extends Alignment {
  /** Of unit length, and turned onto the mean by `angle`. */
  polygon: Polygon;
  angle: number;
}

export interface ProcrustesMean {
  /** The mean, and then the other components. */
  functions: VelocitySpline[];
  values: number[];
  variance: number;
  curves: ProcrustesCurve[];
  converged: boolean;
}

const MOST_ROUNDS = 50;
const TOLERANCE = 1e-3;
const COLLAPSED = 1e-6;

export function transformed({ points }: Polygon, angle: number, factor = 1): Polygon {
  return polygonOf(points.map((point) => times(factor, turned(point, planeRotation(angle)))));
}

/** A squeezed edge has a great speed, so it weighs less. */
function sampleOf({ edges }: Polygon, clock: Vector, factor: number): PlanarSample {
  const kept = range(edges.length).filter((at) => clock[at + 1] - clock[at] > COLLAPSED);
  const widths = kept.map((at) => clock[at + 1] - clock[at]);
  return {
    times: kept.map((at) => (clock[at] + clock[at + 1]) / 2),
    values: kept.map((at, place) => times(factor / Math.sqrt(widths[place]), edges[at])),
    weights: widths.map((width) => Math.min(1, width * edges.length)),
  };
}

/** Each polygon starts at its own `times`. The mean runs along the x axis. */
export function procrustesCurveMean(
  given: readonly Polygon[],
  spline: Spline,
  isElastic: boolean,
  settings: CovarianceSettings,
  progress: Progress = noProgress,
): ProcrustesMean {
  const polygons = given.map((polygon) => transformed(polygon, 0, 1 / polygon.length));
  const splineOf = (values: Vector): VelocitySpline =>
    withCoefficients(
      spline,
      range(values.length / 2).map((at) => values.subarray(2 * at, 2 * at + 2)),
    );
  const clocks = given.map((polygon) => polygon.times);
  const factors = given.map(() => 1);
  let last: Vector | undefined;
  progress('Fitting the mean', 0, MOST_ROUNDS);
  for (let turn = 1; ; turn++) {
    const samples = polygons.map((polygon, at) => sampleOf(polygon, clocks[at], factors[at]));
    const covariance = planarCovariance(samples, spline, settings);
    const { values, functions } = covariance;
    const [x, y] = traceCurve(splineOf(functions[0])).points.at(-1)!;
    functions[0] = turned(functions[0], planeRotation(-Math.atan2(y, x)));
    const target = splineOf(functions[0]);
    const curves = polygons.map((moved, at): ProcrustesCurve => {
      const { scores, squaredNorm: length } = predictScores(samples[at], spline, covariance);
      const angle = -Math.atan2(scores[1], scores[0]);
      const polygon = transformed(moved, angle);
      if (!isElastic)
        return {
          polygon,
          angle,
          times: clocks[at],
          distance: Math.sqrt(Math.max(0, 1 - (scores[0] ** 2 + scores[1] ** 2) / length)),
        };
      const { times: clock, distance: apart } = align(target, polygon, {
        ...SEARCH,
        start: clocks[at],
      });
      [clocks[at], factors[at]] = [clock, factors[at] / Math.sqrt(length)];
      return { polygon, angle, times: clock, distance: Math.sqrt(1 - (1 - apart ** 2 / 2) ** 2) };
    });
    const converged =
      !isElastic ||
      (last !== undefined &&
        squaredNorm(
          splineOf(plus(functions[0], -1, turned(last, rotationOnto(functions[0], last, 2)))),
        ) < TOLERANCE);
    progress('Fitting the mean', converged ? MOST_ROUNDS : turn, MOST_ROUNDS);
    if (converged || turn === MOST_ROUNDS)
      return {
        functions: functions.map(splineOf),
        values,
        variance: 1 - values[0] / sum(values),
        curves,
        converged,
      };
    last = functions[0];
  }
}
