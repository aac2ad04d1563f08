// The skewness of an estimated effect is that of the errors times that of the rows' weights in it.
import type { Rows } from '../../math/matrices.js';
import { dot, mean, sum, unit, type Vector } from '../../math/vectors.js';
import { fitRowVariances } from './diagnostics.js';
import type { ResidualSample } from './residual-sample.js';

/** An effect's skewness multiplies a studentised statistic's tail beyond z by about exp(skewness × z³ / 3). */
export const HARMFUL_SKEWNESS = 0.125;
/** Skew that comes from fewer values than this counts no further, as they cannot make z pass its root. */
export const FEWEST_IN_TAIL = 12;
const CLEAR_ERRORS = 3;

export const sumOfCubes = (values: Vector): number => sum(values.map((value) => value ** 3));

/** Of residuals about 0. NaN is missing. */
export function skewnessOf(residuals: Vector): number {
  let count = 0;
  let second = 0;
  let third = 0;
  for (const value of residuals) {
    if (Number.isNaN(value)) continue;
    count++;
    second += value * value;
    third += value * value * value;
  }
  return (Math.sqrt(count) * third) / second ** 1.5 || 0;
}

/** The root mean square over locations, less what chance explains. A true effect does not skew these residuals. */
export function usualSkewness(sample: ResidualSample, subjects: number): number {
  if (sample.size === 0) return 0;
  const squares = sample.residuals.map((residuals) =>
    Math.min(skewnessOf(residuals) ** 2, subjects / FEWEST_IN_TAIL),
  );
  const byChance = (6 / subjects) * (1 + CLEAR_ERRORS * Math.sqrt(2 * sample.meanCorrelation(6)));
  return Math.sqrt(Math.max(0, mean(squares) - byChance));
}

/** The tested directions, with each row's weight times its standard deviation. None unless the variance clearly changes along one. */
function directionsBySpread(sample: ResidualSample): Rows {
  if (sample.size === 0) return [];
  const directions = sample.design.directions();
  const excess = sample.rowVariances.map((variance) => variance - 1);
  // Heavy tails, and people who differ in their noise, scatter the rows' variances.
  const changes = directions.some((direction) => {
    const parts = direction.map((weight, row) => weight * excess[row]);
    const total = sum(parts);
    const rest = excess.map((value, row) => direction[row] * (value - total * direction[row]));
    return Math.abs(total) > CLEAR_ERRORS * Math.sqrt(dot(rest, rest));
  });
  if (!changes) return [];
  const spreads = fitRowVariances(sample, 'all').map(Math.sqrt);
  return directions.map((direction) =>
    unit(direction.map((weight, row) => weight * spreads[row]))!,
  );
}

/** What unequal variances add to the effect's skewness, even in a balanced design. Neither permutations nor sign flips reproduce it. */
export function skewnessFromVariances(sample: ResidualSample): number {
  const planned = sample.design.directions();
  const gains = directionsBySpread(sample).map((direction, at) =>
    Math.abs(sumOfCubes(direction) - sumOfCubes(planned[at])),
  );
  return gains.length > 0 ? Math.max(...gains) * usualSkewness(sample, planned[0].length) : 0;
}

/** The errors' skewness where it clearly has one sign over the locations, and otherwise 0. */
export function commonSkewness(sample: ResidualSample): number {
  if (sample.size === 0) return 0;
  const common = mean(sample.residuals.map(skewnessOf));
  const error = Math.sqrt((6 / sample.rowVariances.length) * sample.meanCorrelation(2));
  return Math.abs(common) > CLEAR_ERRORS * error ? common : 0;
}
