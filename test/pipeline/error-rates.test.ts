// Where the validation finds a rate that is off, a run says so; and otherwise it does not.
import { expect, it } from 'vitest';
import { fitMeanShape } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { binghamShape } from '../../validation/simulator/shapes.js';

const random = new Random(3);
const saidBy = async (fit) => (await fit).warnings.join(' ');

it.each([
  [1, true],
  [5, false],
])('mean-shape with a Bingham concentration of %d', async (rate, warns) => {
  const points = range(60).map(() => binghamShape([rate, rate], random));
  expect(
    (await saidBy(fitMeanShape({ points }, { resamples: 100 }))).includes('barely defined'),
  ).toBe(warns);
});
