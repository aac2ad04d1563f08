// The paper's two comparators, after Zhang and Chen (2007): the squared distance of a series'
// fitted trend from its pooled mean, judged by a chi-squared mixture or by a bootstrap of subjects.
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { multiplyVector, type Rows, transpose, zeros } from '../../../../math/matrices.js';
import { Random } from '../../../../math/probability/random.js';
import { addScaled, dot, range } from '../../../../math/vectors.js';
import { sumByUnit } from '../../../../stats/functional/estimator.js';
import { redrawn } from '../../../../stats/resampling/bootstrap.js';
import type { Tested } from './likelihood-ratio.js';
import type { Series, Visits } from './projections.js';
import type { TimeModel } from './time-model.js';

/** Gives the statistic as a function of the coordinates, with the smoothing chosen anew for each. */
function distanceOf(
  smoother: TimeModel,
  squares: number,
  subjects: number,
): (coordinates: Float64Array) => number {
  const shown = transpose(smoother.changes.map((vector) => vector.subarray(smoother.scans)));
  const choices = smoother.shrinkages();
  return (coordinates) => {
    const all = squares + dot(coordinates, coordinates);
    const trend = multiplyVector(shown, smoother.smooth(coordinates, all, choices));
    const ends = (trend[0] ** 2 + trend.at(-1)! ** 2) / 2;
    return (subjects * (dot(trend, trend) - ends)) / (trend.length - 1);
  };
}

/** @param nullDraws From `squaredNormals`, for the mixture; or how many bootstrap samples to draw. */
export function distanceTest(
  { scores, covariance: { covariance, functions } }: Series,
  smoother: TimeModel,
  visits: Visits,
  nullDraws: Rows | { count: number; seed: number },
): Tested {
  const rest = smoother.withoutCovariates(scores);
  const coordinates = smoother.coordinates(rest);
  coordinates.forEach((size, at) => addScaled(rest, -size, smoother.changes[at]));
  const subjects = [...new Set(visits.units)];
  const distance = distanceOf(smoother, dot(rest, rest), subjects.length);
  const stat = distance(coordinates);
  let nulls: number[];
  if (Array.isArray(nullDraws)) {
    const size = functions.length;
    const { values } = eigendecomposition(
      range(size).map((row) => covariance.subarray(row * size)),
    );
    nulls = nullDraws.map((draw) => dot(values, draw));
  } else {
    const parts = smoother.changes.map((vector) =>
      sumByUnit(
        rest.map((value, scan) => value * vector[scan]),
        visits,
      ),
    );
    const [counts] = zeros(1, visits.unitCount);
    nulls = range(nullDraws.count).map((draw) => {
      counts.fill(0);
      for (const subject of redrawn(subjects, new Random(nullDraws.seed, draw))) counts[subject]++;
      return distance(multiplyVector(parts, counts));
    });
  }
  return { stat, p: (1 + nulls.filter((value) => value >= stat).length) / (1 + nulls.length) };
}
