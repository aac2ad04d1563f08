import { determinant, inverse, Matrix, solve } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../src/math/probability/random.js';
import { dot, logSpaced, mean, positionsByLabel, range, sum } from '../../../src/math/vectors.js';
import { fillGaps } from '../../../src/methods/tracts/profit/model/gaps.js';
import {
  likelihoodRatioTest,
  squaredNormals,
} from '../../../src/methods/tracts/profit/model/likelihood-ratio.js';
import { timeColumns, TimeModel } from '../../../src/methods/tracts/profit/model/time-model.js';
import {
  fitVisitCovariance,
  lineFunctions,
} from '../../../src/methods/tracts/profit/model/visit-covariance.js';
import { whitener } from '../../../src/stats/mixed/random-effects.js';
import { expectClose, noiseImages } from '../../support/numbers.js';

const random = new Random(1);
const times = Float64Array.from(range(40), () => random.uniform());
const [age, noise] = noiseImages(2, 40, 2);
const columns = timeColumns(times, [age], 'broken-line');
const matrixOf = (some) => new Matrix(some.map((own) => own.subarray(0, 40))).transpose();

/** Minus twice the log likelihood, from the scans' whole covariance matrix. */
function deviance(values, fixed, variance) {
  const [design, splines, response] = [fixed, columns.splines, [values]].map(matrixOf);
  const covariance = splines.mmul(splines.transpose()).mul(variance).add(Matrix.eye(40));
  const weighted = design.transpose().mmul(inverse(covariance));
  const rest = Matrix.sub(
    response,
    design.mmul(solve(weighted.mmul(design), weighted.mmul(response))),
  );
  return Math.log(determinant(covariance)) + rest.dot(solve(covariance, rest));
}

describe('the likelihood ratio', () => {
  const test = (white, own = columns, draws = 1) =>
    likelihoodRatioTest(
      { model: new TimeModel(own), columns: own, white },
      squaredNormals(draws, 1),
    );

  it('is that of maximising the likelihood directly', () => {
    const values = noise.map((own, scan) => own + 3 * Math.sin(7 * times[scan]));
    const least = Math.min(
      ...logSpaced(1, 1e4, 60).map((own) =>
        deviance(values, [...columns.covariates, columns.line], own),
      ),
    );
    expect(least).toBeLessThan(deviance(values, [...columns.covariates, columns.line], 0) - 10);
    expect(test(values).stat).toBeCloseTo(deviance(values, columns.covariates, 0) - least, 1);
  });

  it("is the slope's chi-squared test without knots", () => {
    const model = new TimeModel({ ...columns, splines: [] });
    const values = model.changes[0].slice(0, 40).map((own) => 1.96 * own);
    const { stat, p } = test(values, { ...columns, splines: [] }, 20_000);
    expect(stat).toBeCloseTo(
      deviance(values, columns.covariates, 0) -
        deviance(values, [...columns.covariates, columns.line], 0),
      8,
    );
    expect(Math.abs(p - 0.05)).toBeLessThan(0.005);
  });
});

describe('the covariance between visits', () => {
  it('is that of the analysis of variance, for a balanced random intercept', () => {
    const levels = noiseImages(1, 50, 3)[0];
    const errors = noiseImages(50, 4, 4);
    const rows = errors.map((own, subject) => own.map((value) => value + 2 * levels[subject]));
    const values = Float64Array.from(rows.flatMap((own) => [...own]));
    const subjects = positionsByLabel(range(200).map((scan) => scan >> 2)).map((own) =>
      Int32Array.from(own),
    );
    const within = sum(rows.map((own) => dot(own, own) - 4 * mean(own) ** 2)) / 150;
    const fit = fitVisitCovariance(values, [values.map(() => 1)], subjects);
    expect(fit.converged).toBe(true);
    expectClose(
      [fit.noise, fit.covariance[0]],
      [within, mean(rows.map((own) => mean(own) ** 2)) - within / 4],
      0.01,
    );
  });

  it('whitens as its inverse does', () => {
    const functions = lineFunctions(times);
    const covariance = Float64Array.of(2, 0.5, 0.5, 1);
    const white = whitener({ functions, covariance, noise: 0.3 }, [Int32Array.from(range(40))])(
      noise,
    );
    const whole = matrixOf(functions)
      .mmul(Matrix.from1DArray(2, 2, covariance))
      .mmul(new Matrix(functions));
    const response = matrixOf([noise]);
    expect(dot(white, white)).toBeCloseTo(
      response.dot(solve(whole.add(Matrix.eye(40).mul(0.3)), response)),
      8,
    );
  });
});

it("fills a gap with the group's shape, not a straight line", () => {
  const profiles = [
    [0, 5, 0],
    [2, 7, 2],
    [1, NaN, 1],
  ].map((own) => Float64Array.from(own));
  const filled = fillGaps(profiles, Float64Array.of(0, 1, 2), [
    new Float64Array(3).fill(3 ** -0.5),
  ]);
  expectClose(filled[2], [1, 6, 1], 1e-6);
});
