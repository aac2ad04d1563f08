import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fitEap, fitTsasm } from '../../../src/index.js';
import { OrthonormalBasis } from '../../../src/math/linear/orthonormal-basis.js';
import { innerProducts, multiplyVector, transpose } from '../../../src/math/matrices.js';
import { Lasso } from '../../../src/math/optimise/lasso.js';
import { Random } from '../../../src/math/probability/random.js';
import { range, sum } from '../../../src/math/vectors.js';
import {
  polarDesign,
  profileWeights,
} from '../../../src/methods/diffusion/shared/model/propagator/polar-basis.js';
import { crossingScan, peakScores } from '../../../validation/simulator/diffusion/crossing.js';
import { expectClose, forAll, noiseImages } from '../../support/numbers.js';

const BASIS = { radialOrder: 4, angularOrder: 8, diffusivity: 7e-4 };
const rowsOf = (columns) => transpose(columns).map((row) => [...row]);

it('the lasso meets its optimality conditions, also with more columns than rows and repeated ones', () =>
  forAll(
    fc.tuple(
      fc.integer({ min: 2, max: 12 }),
      fc.integer({ min: 1, max: 20 }),
      fc.nat(),
      fc.constantFrom(0.01, 0.3, 3),
    ),
    ([rows, count, seed, weight]) => {
      const [response, ...columns] = noiseImages(count + 1, rows, seed);
      columns.push(columns[0]);
      const gram = innerProducts(columns);
      const products = multiplyVector(columns, response);
      const weights = Float64Array.from(columns, (_, at) => (at === 1 ? 0 : weight));
      const lasso = new Lasso(gram);
      expect(lasso.solve(products, weights)).toBe(true);
      const slopes = multiplyVector(gram, lasso.coefficients).map(
        (value, at) => products[at] - value,
      );
      const bounded = slopes.map((slope, at) =>
        lasso.coefficients[at]
          ? Math.sign(lasso.coefficients[at]) * weights[at]
          : Math.max(-weights[at], Math.min(weights[at], slope)),
      );
      expectClose(slopes, bounded, 1e-5);
    },
  ));

it.each([
  ['lasso', (z) => Math.max(0, z - 1)],
  ['refit', (z) => (z > 1 ? z : 0)],
  ['scad', (z) => (z <= 2 ? Math.max(0, z - 1) : Math.min(z, (2.7 * z - 3.7) / 1.7))],
  ['mcp', (z) => Math.min(z, Math.max(0, z - 1) / (1 - 1 / 3.7))],
])('on orthogonal columns %s is its threshold rule', async (sparsity, rule) => {
  const sizes = [0.5, 1.5, 2.5, 3.2, 6];
  const columns = OrthonormalBasis.of(noiseImages(5, 16)).vectors.map((own) =>
    own.map((value) => 4 * value),
  );
  const volumes = [...multiplyVector(transpose(columns), Float64Array.from(sizes))].map((value) => [
    value,
  ]);
  const { maps } = await fitTsasm({ volumes, design: rowsOf(columns) }, {
    sparsity,
    penalty: 1,
    smoothing: 'none',
  } as never);
  expectClose(maps.coefficients, sizes.map(rule), 1e-4);
});

it("BIC finds three columns among more than there are rows, and Huber's loss resists an outlier", async () => {
  const columns = noiseImages(60, 40);
  const noise = noiseImages(40, 20, 2);
  const volumes = noise.map((own, row) =>
    own.map((value) => 3 * (columns[0][row] - columns[1][row] + columns[2][row]) + 0.3 * value),
  );
  const { results } = await fitTsasm({ volumes, design: rowsOf(columns) }, { smoothing: 'none' });
  expect(Math.abs(results.used - 3)).toBeLessThan(1);
  volumes[0].fill(100);
  const [plain, robust] = await Promise.all(
    (['squares', 'huber'] as const).map((loss) =>
      fitTsasm(
        { volumes, design: rowsOf(columns.slice(0, 3)) },
        { smoothing: 'none', penalty: 0, loss },
      ),
    ),
  );
  expect([plain, robust].map(({ maps }) => Math.abs(maps.coefficients[0] - 3) < 0.3)).toEqual([
    false,
    true,
  ]);
});

const SHAPE = [7, 6, 5];
const smooth = async (valueAt, options, more = {}) => {
  const truth = range(210).map((at) =>
    valueAt(at % 7, Math.floor(at / 7) % 6, Math.floor(at / 42)),
  );
  // These residuals give each mean a standard error of 0.1.
  const volumes = [-1, 0, 1].map((side) => truth.map((value) => value + 0.173 * side));
  const { maps } = await fitTsasm(
    { volumes, shape: SHAPE, design: [[1], [1], [1]], ...more },
    { bandwidth: 3, ...options },
  );
  return { truth, smoothed: maps.coefficients };
};

it('smoothing keeps a plane up to the borders, and a step if gated or labelled', async () => {
  const plane = await smooth((x, y, z) => 1 + x - 2 * y + z / 2, { smoothing: 'plain' });
  expectClose(plane.smoothed, plane.truth, 2e-3);
  const step = (x) => 1 + Number(x > 3);
  const regions = range(210).map((at) => step(at % 7));
  for (const own of [
    await smooth(step, { smoothing: 'voxel' }),
    await smooth(step, { smoothing: 'regions' }, { regions }),
  ])
    expectClose(own.smoothed, own.truth, 1e-5);
  expect((await smooth(step, { smoothing: 'plain' })).smoothed[3]).toBeGreaterThan(1.2);
});

it('inside, plain smoothing is the mean under the triangular kernel', async () => {
  const { smoothed } = await smooth((x, y, z) => 1 + Number(x === 3 && y === 3 && z === 2), {
    smoothing: 'plain',
  });
  expectClose([smoothed[3 + 21 + 84], smoothed[4 + 14 + 84]], [1 + 1 / 27, 1 + 4 / 9 / 27], 1e-5);
});

it('free diffusion at the basis rate has the Gaussian density, and the other weights are their integrals', () => {
  const weights = profileWeights(BASIS, 0.015);
  const [[level]] = polarDesign(BASIS, { bValues: [0], directions: [[0, 0, 1]] });
  const variance = (2 * 7e-4) / (4 * Math.PI ** 2);
  expect(
    weights[0] /
      level /
      Math.sqrt(4 * Math.PI) /
      (Math.exp(-(0.015 ** 2) / 2 / variance) / (2 * Math.PI * variance) ** 1.5),
  ).toBeCloseTo(1, 10);
  expectClose([weights[46], weights[224]], [25.896164, 551.938327], 1e-7);
});

it('without noise or penalty, every crossing is found', async () => {
  const { maps } = await fitEap(crossingScan(1e9, new Random(1)), { autoMask: false, penalty: 0 });
  const [single, singles, crossing, crossings] = peakScores(maps);
  expect([single < 0.1, singles, crossing < 5, crossings]).toEqual([true, 1, true, 1]);
});

it("patch smoothing comes within a quarter of the thesis's error of 129", async () => {
  const scan = crossingScan(10, new Random(1));
  const { maps } = await fitTsasm(scan, {
    autoMask: false,
    radialOrder: 4,
    angularOrder: 8,
    bandwidth: 3,
  });
  expect(sum(scan.truth.flat().map((own, at) => (maps.dwi[at] - own) ** 2)) / 129.1).toBeLessThan(
    1.25,
  );
});
