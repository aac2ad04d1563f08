// Do two stationary series of shapes have one mean? A likelihood ratio under an autoregression in time,
// with a circular block bootstrap.
import {
  centred,
  centreOf,
  combine,
  innerProducts,
  type Rows,
  rowsOf,
  transpose,
} from '../../../../math/matrices.js';
import { minimiseNewton } from '../../../../math/optimise/minimise.js';
import type { Random } from '../../../../math/probability/random.js';
import { plus, range, sum, type Vector } from '../../../../math/vectors.js';
import { bootstrapRoutine } from '../../../../stats/resampling/bootstrap.js';
import { factorOf } from '../../../../stats/shapes/james.js';

export interface SeriesFit {
  statistic: number;
  /** Under separate means. */
  coefficients: number[];
  converged: boolean;
}

/** From partial autocorrelations, which keep the process stationary. */
function coefficientsOf(point: Vector): [number, number] {
  const [first = 0, second = 0] = Array.from(point, Math.tanh);
  return [first * (1 - second), second];
}

/** The innovations' cross-products are a quadratic in the coefficients. These are its six matrices, flat. */
function lagProducts(all: readonly Rows[]): Rows {
  const cross = (lag: number, trimmed: number): Vector => {
    const [early, late] = [0, lag].map((shift) =>
      transpose(
        all.flatMap((rows) => rows.slice(trimmed + shift, rows.length - trimmed - lag + shift)),
      ),
    );
    const products = innerProducts(early, lag > 0 ? late : early);
    return Float64Array.from(
      products.flatMap((row, at) =>
        Array.from(row, (value, to) => (lag > 0 ? value + products[to][at] : value)),
      ),
    );
  };
  return [cross(0, 0), cross(1, 0), cross(2, 0), cross(0, 1), cross(1, 1), cross(0, 2)];
}

export function fitSeries(pair: readonly Rows[], order: number): SeriesFit {
  const size = pair[0][0].length;
  const count = pair[0].length + pair[1].length;
  const middle = centreOf(pair.flat());
  const [apart, together] = [
    pair.map(centred),
    pair.map((rows) => rows.map((row) => plus(row, -1, middle))),
  ].map((residuals) => {
    const products = lagProducts(residuals);
    return minimiseNewton(
      (point) => {
        const [a, b] = coefficientsOf(point);
        const squares = combine([1, -a, -b, a * a, a * b, b * b], products);
        const factor = factorOf(rowsOf(squares, size));
        return factor
          ? count * sum(range(size).map((at) => Math.log(factor[at * (size + 1)]))) -
              size * Math.log((1 - b * b) ** 2 - (a * (1 + b)) ** 2)
          : Infinity;
      },
      new Float64Array(order),
      1e-6,
      30,
    );
  });
  const statistic = 2 * (together.value - apart.value);
  return {
    statistic: Number.isNaN(statistic) ? Infinity : statistic,
    coefficients: coefficientsOf(apart.point).slice(0, order),
    converged: apart.converged && together.converged,
  };
}

/** The lag from which the autocorrelation stays under 0.01, since one that swings may dip early. */
export function blockLength([first = 0, second = 0]: readonly number[], most: number): number {
  let length = 1;
  for (let lag = 1, before = 1, now = first / (1 - second); lag < most; lag++) {
    if (Math.abs(now) >= 0.01) length = lag + 1;
    [before, now] = [now, first * now + second * before];
  }
  return length;
}

/** Joins blocks that start anywhere, and wrap round the series' end. */
function circularBlocks(series: Rows, length: number, random: Random): Rows {
  let start = 0;
  return series.map((_, at) => {
    if (at % length === 0) start = random.below(series.length);
    return series[(start + (at % length)) % series.length];
  });
}

export const blockBootstrap = bootstrapRoutine(
  ['methods/shapes/shape-test/model/time-series.js', 'blockBootstrap'],
  ({ pair, order, length }: { pair: readonly Rows[]; order: number; length: number }) => {
    const moved = pair.map(centred);
    return (random) =>
      fitSeries(
        moved.map((series) => circularBlocks(series, length, random)),
        order,
      ).statistic;
  },
);
