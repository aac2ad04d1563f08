// Where the validation finds a rate that is off, a run says so; and otherwise it does not.
import { expect, it } from 'vitest';
import { fitMeanShape, fitVaryingCoefficient } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { binghamShape } from '../../validation/simulator/shapes.js';
import { noiseImages } from '../support/numbers.js';

const random = new Random(3);
const saidBy = async (fit) => (await fit).warnings.join(' ');

it.each([
  [6, true],
  [20, false],
])('covariance-weighted with a group of %d in 40', async (few, warns) => {
  const arrays = {
    tracts: { one: { metrics: { FA: noiseImages(40, 8) } } },
    covariates: { group: range(40).map((at) => Number(at < few)) },
  };
  const said = await saidBy(
    fitVaryingCoefficient(arrays, {
      formula: '~ group',
      estimator: 'covariance-weighted',
      resamples: 100,
      threads: 1,
    }),
  );
  expect(said.includes('under a quarter')).toBe(warns);
});

it.each([
  [1, true],
  [5, false],
])('mean-shape with a Bingham concentration of %d', async (rate, warns) => {
  const points = range(60).map(() => binghamShape([rate, rate], random));
  expect(
    (await saidBy(fitMeanShape({ points }, { resamples: 100 }))).includes('barely defined'),
  ).toBe(warns);
});
