import { determinant, inverse, Matrix } from 'ml-matrix';
import { it } from 'vitest';
import { lineBlup } from '../../src/stats/mixed/random-line.js';
import { expectClose } from '../support/numbers.js';

const TIMES = Float64Array.of(0, 0.5, 2, 3.5);
const VALUES = [1.3, 0.4, 2.9, 2.2];

it.each([
  ['intercept and slope', [2, 0.3, 0.5]],
  ['intercept alone', [2, 0, 0]],
])("the BLUP of a random %s is that of the visits' whole covariance", (_, covariance) => {
  const [ofLevel, ofBoth, ofSlope] = covariance;
  const prior = Matrix.from1DArray(2, 2, [ofLevel, ofBoth, ofBoth, ofSlope]);
  const design = new Matrix(Array.from(TIMES, (time) => [1, time]));
  const errors = Matrix.columnVector(VALUES.map((value, visit) => value - 1 - 0.2 * TIMES[visit]));
  const whole = design.mmul(prior).mmul(design.transpose()).add(Matrix.eye(4).mul(0.7));
  const gain = prior.mmul(design.transpose()).mmul(inverse(whole));
  const posterior = Matrix.sub(prior, gain.mmul(design).mmul(prior));
  const deviance =
    4 * Math.log(2 * Math.PI) +
    Math.log(determinant(whole)) +
    errors.dot(inverse(whole).mmul(errors));

  const line = { level: 1, slope: 0.2, covariance, noise: 0.7 };
  const blup = lineBlup(TIMES, (visit) => VALUES[visit], line);
  expectClose([blup.level - 1, blup.rise], gain.mmul(errors).to1DArray(), 1e-12);
  expectClose(blup.covariance, posterior.to1DArray().toSpliced(1, 1), 1e-12);
  expectClose([blup.logLikelihood], [-deviance / 2], 1e-12);
});
