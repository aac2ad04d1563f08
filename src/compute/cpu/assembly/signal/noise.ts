// Each noise model's log-likelihood and its derivatives, in the mean and in the log of the variance.
// "Information" is the negative second derivative. Series are multiplied by the weights.
import { both, logAll, minus, PAIR, plus, times, total } from './doubles';
import { reserve, seriesBytes, signal, weight } from './workspace';

// These repeat ../../../../math/bessel.ts.
const MIDPOINT: f64 = 4;
const INTERVALS: f64 = 512;

export let mean: usize = 0;
export let meanScore: usize = 0;
export let meanInformation: usize = 0;
export let crossInformation: usize = 0;
export let varianceScore: f64 = 0;
export let varianceInformation: f64 = 0;
let nearnesses: usize = 0;

export function reserveNoise(): void {
  mean = reserve(seriesBytes);
  meanScore = reserve(seriesBytes);
  meanInformation = reserve(seriesBytes);
  crossInformation = reserve(seriesBytes);
  nearnesses = reserve(seriesBytes);
}

/** One coefficient from each lane's row of the table. */
function pick(first: usize, second: usize, offset: usize): v128 {
  return v128.load64_lane(second + offset, v128.load64_zero(first + offset), 1);
}

/** The Bessel ratio is EM's E-step; its slope gives Louis's (1982) observed information. */
export function ricianLikelihood(
  logVariance: f64,
  precisionValue: f64,
  count: f64,
  table: usize,
): f64 {
  const precision = both(precisionValue);
  let sum = both(0);
  let score = sum;
  let missing = sum;
  for (let at: usize = 0; at < seriesBytes; at += PAIR) {
    const sign = v128.and(v128.load(mean + at), both(-0.0));
    const size = v128.xor(v128.load(mean + at), sign);
    const value = v128.load(signal + at);
    const own = v128.load(weight + at);
    const gain = times(value, precision);
    const z = times(size, gain);
    const nearness = f64x2.div(both(MIDPOINT), plus(z, both(MIDPOINT)));
    const place = times(nearness, both(INTERVALS));
    const interval = f64x2.pmin(both(INTERVALS - 1), f64x2.floor(place));
    const x = minus(place, interval);
    const rows = i64x2.shl(plus(interval, both(4503599627370496)), 6);
    const first = table + i32x4.extract_lane(rows, 0);
    const second = table + i32x4.extract_lane(rows, 2);

    const logPart = plus(
      pick(first, second, 0),
      times(
        x,
        plus(
          pick(first, second, 8),
          times(x, plus(pick(first, second, 16), times(x, pick(first, second, 24)))),
        ),
      ),
    );
    const cubic = times(x, pick(first, second, 56));
    const quadratic = plus(pick(first, second, 48), cubic);
    const linear = plus(pick(first, second, 40), times(x, quadratic));
    const ratio = plus(pick(first, second, 32), times(x, linear));
    const change = plus(linear, times(x, plus(quadratic, cubic)));
    const shortfall = times(ratio, nearness);
    const slope = times(
      times(plus(ratio, times(change, place)), times(nearness, nearness)),
      times(own, both(1 / MIDPOINT)),
    );

    const residual = minus(value, size);
    const halfSquare = times(times(residual, residual), times(precision, both(0.5)));
    const sizeScore = times(own, minus(times(residual, precision), times(shortfall, gain)));
    v128.store(nearnesses + at, nearness);
    v128.store(meanScore + at, v128.xor(sizeScore, sign));
    v128.store(meanInformation + at, minus(times(own, precision), times(times(gain, gain), slope)));
    v128.store(
      crossInformation + at,
      v128.xor(plus(sizeScore, times(times(gain, z), slope)), sign),
    );
    sum = plus(sum, times(own, minus(logPart, halfSquare)));
    score = plus(score, times(own, plus(halfSquare, times(z, shortfall))));
    missing = plus(missing, times(times(z, z), slope));
  }
  logAll(nearnesses, seriesBytes);
  let logs = both(0);
  for (let at: usize = 0; at < seriesBytes; at += PAIR)
    logs = plus(logs, times(v128.load(weight + at), v128.load(nearnesses + at)));
  varianceScore = total(score) - count;
  varianceInformation = total(score) - total(missing);
  return total(sum) + total(logs) / 2 - count * logVariance;
}

/** Normal about √(mean² + variance), which has the Rician second moment. */
export function shiftedLikelihood(logVariance: f64, precisionValue: f64, count: f64): f64 {
  const precision = both(precisionValue);
  const variance = both(1 / precisionValue);
  let squares = both(0);
  let pull = squares;
  let bend = squares;
  for (let at: usize = 0; at < seriesBytes; at += PAIR) {
    const own = v128.load(weight + at);
    const level = v128.load(mean + at);
    const centre = f64x2.sqrt(plus(times(level, level), variance));
    const inverse = f64x2.div(both(1), centre);
    const share = times(level, inverse);
    const drift = times(times(variance, both(0.5)), inverse);
    const residual = minus(v128.load(signal + at), centre);
    const error = times(own, times(residual, precision));
    const stiffness = plus(times(own, precision), times(error, inverse));
    v128.store(meanScore + at, times(error, share));
    v128.store(
      meanInformation + at,
      minus(times(stiffness, times(share, share)), times(error, inverse)),
    );
    v128.store(crossInformation + at, times(share, plus(error, times(drift, stiffness))));
    squares = plus(squares, times(error, residual));
    pull = plus(pull, times(error, drift));
    bend = plus(bend, times(times(drift, drift), stiffness));
  }
  varianceScore = (total(squares) - count) / 2 + total(pull);
  varianceInformation = total(squares) / 2 + total(pull) + total(bend);
  return -(total(squares) + count * logVariance) / 2;
}

export function normalLikelihood(
  logVariance: f64,
  precision: f64,
  count: f64,
  magnitude: bool,
): f64 {
  const signBit = both(magnitude ? -0.0 : 0.0);
  let squares = both(0);
  for (let at: usize = 0; at < seriesBytes; at += PAIR) {
    const level = v128.load(mean + at);
    const residual = minus(v128.xor(v128.load(signal + at), v128.and(level, signBit)), level);
    const stiffness = times(v128.load(weight + at), both(precision));
    v128.store(meanScore + at, times(stiffness, residual));
    v128.store(meanInformation + at, stiffness);
    v128.store(crossInformation + at, times(stiffness, residual));
    squares = plus(squares, times(stiffness, times(residual, residual)));
  }
  varianceScore = (total(squares) - count) / 2;
  varianceInformation = total(squares) / 2;
  return -(total(squares) + count * logVariance) / 2;
}
