// The spline Fréchet mean of curves under the elastic distance (Steyer, Stöcker and Greven 2023).
import { noProgress, type Progress } from '../../common/progress.js';
import { centreOf, type Rows } from '../../math/matrices.js';
import { mean } from '../../math/vectors.js';
import { align, type Alignment, type Search } from './align.js';
import { closeUp, type Fitting, SplineFit } from './spline-fit.js';
import {
  centroidOf,
  placedAt,
  type Polygon,
  type Spline,
  traceCurve,
  velocityOf,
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

export interface MeanSettings extends Omit<Search, 'start'> {
  leastGain?: number;
  fitting?: Fitting;
  /** In how many of the first rounds each alignment starts afresh, from the grid. */
  searches?: number;
  progress?: Progress;
}

const MOST_ROUNDS = 50;

export const meanSquare = (alignments: readonly Alignment[]): number =>
  mean(alignments.map(({ distance }) => distance ** 2));

/** It ends when a round lowers the loss by under `leastGain` of itself. A fit only approximates that loss, so the best round is kept. */
export function alternate<Round extends { alignments: Alignment[] }>(
  round: (last: Round | undefined, turn: number) => Round,
  leastGain: number,
  progress: Progress = noProgress,
  task = 'Fitting',
): Round & { converged: boolean } {
  progress(task, 0, MOST_ROUNDS);
  let best = round(undefined, 0);
  let converged = false;
  for (let turn = 1; turn < MOST_ROUNDS && !converged; turn++) {
    progress(task, turn, MOST_ROUNDS);
    const next = round(best, turn);
    const [before, after] = [best, next].map(({ alignments }) => meanSquare(alignments));
    converged = !(after < (1 - leastGain) * before);
    if (after < before) best = next;
  }
  progress(task, MOST_ROUNDS, MOST_ROUNDS);
  return { ...best, converged };
}

/** Closed curves may start anywhere, so they are first matched to one of middling length. */
function firstClocks(polygons: readonly Polygon[], isClosed?: boolean): Float64Array[] {
  const middle =
    isClosed &&
    velocityOf(
      polygons.toSorted((first, second) => first.length - second.length)[polygons.length >> 1],
      true,
    );
  return polygons.map((polygon) =>
    middle ? align(middle, polygon, { sweeps: 2 }).times : polygon.times,
  );
}

export function elasticMean(
  polygons: readonly Polygon[],
  spline: Spline,
  { leastGain = 1e-3, fitting = 'midpoints', searches = 0, progress, ...search }: MeanSettings = {},
): ElasticMean {
  type Round = Pick<ElasticMean, 'velocity' | 'alignments'>;
  const round = (last: Round | undefined, turn: number): Round => {
    const fit = new SplineFit(spline, polygons[0].points[0].length);
    const clocks =
      last?.alignments.map(({ times }) => times) ?? firstClocks(polygons, spline.isClosed);
    polygons.forEach((polygon, at) => fit.add(polygon, clocks[at], fitting, last?.velocity));
    const fitted = spline.isClosed ? closeUp(fit.solve()) : fit.solve();
    return {
      velocity: fitted,
      alignments: polygons.map((polygon, at) =>
        align(fitted, polygon, { ...search, start: turn < searches ? undefined : clocks[at] }),
      ),
    };
  };
  const { velocity, alignments, converged } = alternate(
    round,
    leastGain,
    progress,
    'Fitting the mean',
  );
  const { points, times } = traceCurve(velocity);
  return {
    velocity,
    alignments,
    times,
    converged,
    points: placedAt(points, centreOf(polygons.map(centroidOf))),
  };
}
