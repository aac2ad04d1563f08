import { inverse, Matrix } from 'ml-matrix';
import { expect, test, vi } from 'vitest';
import { Variates } from '../../../src/math/probability/variates.js';
import { mean, range } from '../../../src/math/vectors.js';
import { Sampler } from '../../../src/methods/tracts/bayesian-tract/model/sampler.js';
import { gewekeScores, tinyProblem } from '../../../validation/simulator/tracts/factor-prior.js';
import { expectClose } from '../../support/numbers.js';

const largest = (scores) => Math.max(...Object.values(scores).flat().map(Math.abs));

test('drawing data and sweeping keeps the prior', () => {
  // Of 48 normal scores, one passes 3.9 once in 200 times.
  expect(largest(gewekeScores(2500, 10))).toBeLessThan(3.9);
});

test('that check notices a sampler whose beta draws are slightly wrong', () => {
  const right = Variates.prototype.logBetaComplement;
  const spy = vi.spyOn(Variates.prototype, 'logBetaComplement');
  spy.mockImplementation(function (first, second) {
    return right.call(this, first, second + 0.25);
  });
  const found = largest(gewekeScores(500, 10));
  spy.mockRestore();
  expect(found).toBeGreaterThan(3.9);
});

test('with nothing observed, alpha and gamma are standard exponentials', () => {
  const data = tinyProblem();
  for (const values of data.responses.flat()) values.fill(NaN);
  const runs = 600;
  const ends = range(runs).map((run) => {
    const sampler = new Sampler(data, 2, new Variates(1, run));
    for (let sweep = 0; sweep < 150; sweep++) sampler.partition.update(sampler.likelihood);
    return sampler.partition;
  });
  for (const key of ['concentration', 'locality'])
    for (const share of [0.25, 0.5, 0.75]) {
      const below = mean(ends.map((end) => +(end[key] < -Math.log(1 - share))));
      expect(Math.abs(below - share)).toBeLessThan(3.5 * Math.sqrt((share * (1 - share)) / runs));
    }
});

test('a column of loadings is drawn as in Bayesian ridge regression', () => {
  const data = tinyProblem();
  const random = new Variates(2);
  for (const values of data.responses.flat()) values.set(values.map(() => random.normal()));
  const { loadings, likelihood, partition } = new Sampler(data, 1, random);
  partition.scores[0].set([1, -0.5, 2, 0.7]);
  loadings.steps[0] = 1.7;
  likelihood.update(loadings.columns, partition.scores);

  // The second metric's regression, with every row written out.
  const cells = range(6).flatMap((node) => range(4).map((subject) => [node, subject]));
  const roots = cells.map(([node]) => Math.sqrt(likelihood.precisions[1][node]));
  const design = new Matrix(
    cells.map(([node, subject], at) =>
      [...data.basis.rows[node]].flatMap((spline) =>
        data.covariates.map((x) => roots[at] * spline * x[subject] * partition.scores[0][subject]),
      ),
    ),
  );
  const response = cells.map(([node, subject], at) => roots[at] * data.responses[1][node][subject]);
  const prior = Matrix.diag([...loadings.ownPrecisions[0].subarray(10)]).mul(1.7);
  const covariance = inverse(design.transpose().mmul(design).add(prior));
  const centre = covariance.mmul(design.transpose()).mmul(Matrix.columnVector(response));

  // A draw is linear in its normal variates, so unit vectors give its mean and covariance exactly.
  const drawWith = (unit) => {
    let call = 0;
    random.normal = () => +(call++ === 10 + unit);
    loadings.drawColumns();
    return [...loadings.columns[0].subarray(10)];
  };
  const middle = drawWith(Infinity);
  const root = new Matrix(range(10).map(drawWith)).subRowVector(middle);
  expectClose(middle, centre.to1DArray(), 1e-9);
  expectClose(root.transpose().mmul(root).to1DArray(), covariance.to1DArray(), 1e-9);
});

test('when every score is global, clusters follow the Dirichlet process', () => {
  const data = tinyProblem();
  for (const values of data.responses.flat()) values.fill(NaN);
  const { partition, likelihood } = new Sampler(data, 2, new Variates(3));
  const together = range(40_000).map(() => {
    for (const factor of partition.factors) factor.logGlobalOdds = 1000;
    partition.update(likelihood);
    return +partition.scores.every((scores) => scores[0] === scores[1]);
  });
  // Two subjects share an atom with chance 1 / (1 + alpha), whose mean is Gompertz's constant.
  expect(Math.abs(mean(together) - 0.596347)).toBeLessThan(0.03);
});

test.each([0.05, 0.5, 1, 2, 7.5])('gamma variates of shape %d have their moments', (shape) => {
  const random = new Variates(4);
  const count = 50_000;
  const draws = range(count).map(() => random.gamma(shape));
  expect(Math.abs(mean(draws) - shape)).toBeLessThan(4 * Math.sqrt(shape / count));
  const variance = mean(draws.map((draw) => (draw - shape) ** 2));
  expect(Math.abs(variance - shape)).toBeLessThan(
    4 * Math.sqrt((2 * shape ** 2 + 6 * shape) / count),
  );
});

test('a beta variate keeps its distance from 1 where that underflows', () => {
  const random = new Variates(5);
  // Under Beta(1, b), -log(1 - x) is exponential with rate b.
  const logs = range(20_000).map(() => random.logBetaComplement(1, 1e-4));
  expect(mean(logs) / -1e4).toBeCloseTo(1, 1);
});
