// Each measurement's log-likelihood and its derivatives, in the mean and in the log of the variance.
// "Information" is the negative second derivative.
import { BESSEL_INTERVALS, BESSEL_MIDPOINT } from '../../../math/bessel.js';
import type { Tensor, TensorOps } from '../backend.js';
import { gatherRows } from '../gather.js';

/** The terms that do not depend on the residual are left to the caller. */
export interface NoiseTerms {
  value: Tensor;
  meanScore: Tensor;
  meanInformation: Tensor;
  crossInformation: Tensor;
  varianceScore: Tensor;
  varianceInformation: Tensor;
}

export function normalTerms(
  tf: TensorOps,
  signal: Tensor,
  mean: Tensor,
  precision: Tensor,
): NoiseTerms {
  const residual = tf.sub(signal, mean);
  const meanScore = tf.mul(residual, precision);
  const halfSquare = tf.mul(tf.mul(meanScore, residual), 0.5);
  return {
    value: tf.neg(halfSquare),
    meanScore,
    meanInformation: precision,
    crossInformation: meanScore,
    varianceScore: halfSquare,
    varianceInformation: halfSquare,
  };
}

export function shiftedTerms(
  tf: TensorOps,
  signal: Tensor,
  mean: Tensor,
  precision: Tensor,
): NoiseTerms {
  const variance = tf.div(1, precision);
  const centre = tf.sqrt(tf.add(tf.square(mean), variance));
  const {
    value,
    meanScore: error,
    varianceScore: halfSquare,
  } = normalTerms(tf, signal, centre, precision);
  const share = tf.div(mean, centre);
  const drift = tf.div(tf.mul(variance, 0.5), centre);
  const bend = tf.div(error, centre);
  const stiffness = tf.add(precision, bend);
  const varianceScore = tf.add(halfSquare, tf.mul(error, drift));
  return {
    value,
    meanScore: tf.mul(error, share),
    meanInformation: tf.sub(tf.mul(stiffness, tf.square(share)), bend),
    crossInformation: tf.mul(share, tf.add(error, tf.mul(drift, stiffness))),
    varianceScore,
    varianceInformation: tf.add(varianceScore, tf.mul(tf.square(drift), stiffness)),
  };
}

/** `size` is the mean's absolute value; `table` is `besselTable` as one vector for each coefficient. */
export function ricianTerms(
  tf: TensorOps,
  signal: Tensor,
  size: Tensor,
  precision: Tensor,
  table: Tensor[],
): NoiseTerms {
  const normal = normalTerms(tf, signal, size, precision);
  const gain = tf.mul(signal, precision);
  const z = tf.mul(size, gain);
  const nearness = tf.div(BESSEL_MIDPOINT, tf.add(z, BESSEL_MIDPOINT));
  const place = tf.mul(nearness, BESSEL_INTERVALS);
  const interval = tf.minimum(tf.floor(place), BESSEL_INTERVALS - 1);
  const x = tf.sub(place, interval);
  const rows = tf.cast(tf.reshape(interval, [-1]), 'int32');
  const coefficients = table.map((column) => tf.reshape(gatherRows(tf, column, rows), z.shape));
  const polynomial = (terms: Tensor[]): Tensor =>
    tf.tidy(() => terms.reduceRight((sum, term) => tf.add(term, tf.mul(sum, x))));
  const ratio = polynomial(coefficients.slice(4));
  const change = polynomial(coefficients.slice(5).map((term, power) => tf.mul(term, power + 1)));
  const shortfall = tf.mul(ratio, nearness);
  // The ratio's slope is tiny where z is huge, so their product is formed from factors near 1.
  const slopeFactor = tf.div(tf.add(ratio, tf.mul(change, place)), BESSEL_MIDPOINT);
  const nearGain = tf.mul(gain, nearness);
  const nearZ = tf.mul(z, nearness);
  const meanScore = tf.sub(normal.meanScore, tf.mul(shortfall, gain));
  const varianceScore = tf.add(normal.varianceScore, tf.mul(z, shortfall));
  return {
    value: tf.addN([
      normal.value,
      polynomial(coefficients.slice(0, 4)),
      tf.mul(tf.log(nearness), 0.5),
    ]),
    meanScore,
    meanInformation: tf.sub(precision, tf.mul(tf.square(nearGain), slopeFactor)),
    crossInformation: tf.add(meanScore, tf.mul(tf.mul(nearGain, nearZ), slopeFactor)),
    varianceScore,
    varianceInformation: tf.sub(varianceScore, tf.mul(tf.square(nearZ), slopeFactor)),
  };
}
