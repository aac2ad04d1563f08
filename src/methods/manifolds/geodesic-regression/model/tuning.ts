// The constants that give an M-estimator of a vector its efficiency under normal noise (Shin and Oh 2022).
import gammaln from '@stdlib/math-base-special-gammaln';
import { risingRoot } from '../../../../math/optimise/rising-root.js';
import { chiSquaredQuantile, logUpperF } from '../../../../math/probability/distributions.js';

export interface Tuning {
  /** Of the length of standard normal noise. */
  median: number;
  /** The efficiency of L1. If that already reaches the target, there is no Huber constant. */
  l1: number;
  huber?: number;
  tukey: number;
}

export function tuningFor(dimension: number, efficiency: number): Tuning {
  const half = dimension / 2;
  const above = (df: number, limit: number): number =>
    Math.exp(logUpperF(limit ** 2 / df, df, Infinity));
  const below = (df: number, limit: number): number =>
    -Math.expm1(logUpperF(limit ** 2 / df, df, Infinity));
  const huber = (limit: number): number => {
    const tail =
      dimension > 1
        ? ((limit * (dimension - 1)) / dimension / Math.SQRT2) *
          Math.exp(gammaln(half - 0.5) - gammaln(half)) *
          above(dimension - 1, limit)
        : 0;
    return (
      (below(dimension, limit) + tail) ** 2 /
      (below(dimension + 2, limit) + (limit ** 2 / dimension) * above(dimension, limit))
    );
  };
  const tukey = (limit: number): number => {
    let factor = 1;
    const moments = [0, 1, 2, 3, 4, 5].map(
      (power) =>
        (factor *= power > 0 ? (dimension + 2 * power - 2) / limit ** 2 : 1) *
        below(dimension + 2 * power, limit),
    );
    const slope = moments[0] - (2 + 4 / dimension) * moments[1] + (1 + 4 / dimension) * moments[2];
    return (
      slope ** 2 /
      ((limit ** 2 / dimension) *
        (moments[1] - 4 * moments[2] + 6 * moments[3] - 4 * moments[4] + moments[5]))
    );
  };
  const l1 = Math.exp(2 * gammaln(half + 0.5) - gammaln(half) - gammaln(half + 1));
  const typical = Math.sqrt(dimension);
  return {
    l1,
    median: Math.sqrt(chiSquaredQuantile(0.5, dimension)),
    huber:
      l1 < efficiency
        ? Math.exp(risingRoot((logLimit) => huber(Math.exp(logLimit)) - efficiency, 0.5))
        : undefined,
    tukey:
      typical +
      Math.exp(risingRoot((logExcess) => tukey(typical + Math.exp(logExcess)) - efficiency, 1)),
  };
}
