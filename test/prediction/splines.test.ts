import { expect, it } from 'vitest';
import { fitImageOnScalar } from '../../src/index.js';
import { solved } from '../../src/math/linear/cholesky.js';
import { eigendecomposition } from '../../src/math/linear/eigendecomposition.js';
import { flatten, innerProducts, multiplyVector, transpose } from '../../src/math/matrices.js';
import { Random } from '../../src/math/probability/random.js';
import { dot, mean, range, standardDeviation, sum } from '../../src/math/vectors.js';
import { Bernstein } from '../../src/methods/prediction/image-on-scalar/model/bernstein.js';
import { nullSpace } from '../../src/methods/prediction/image-on-scalar/model/null-space.js';
import {
  type Point,
  triangulate,
} from '../../src/methods/prediction/image-on-scalar/model/triangulation.js';
import { meanSquaredGap, sliceStudy, TRUE_MAPS } from '../../validation/simulator/responses.js';
import { expectClose, noiseImages } from '../support/numbers.js';

const fit = (arrays, options = {}) =>
  fitImageOnScalar(arrays, { threads: 1, resamples: 0, ...options });

it('the polynomials sum to 1, a plane has no energy, and x² has four times the area', () => {
  const polynomials = new Bernstein(5);
  const corners = [
    [0, 0],
    [3, 1],
    [1, 2],
  ] as Point[];
  const points = noiseImages(60, 2).map(([x, y]): Point => [1.3 + x, 1 + y]);
  const values = points.map((point) => polynomials.valuesAt(corners, point));
  expect(sum(values[0])).toBeCloseTo(1, 10);
  const energyOf = (surface) => {
    const own = solved(
      flatten(innerProducts(transpose(values))),
      multiplyVector(transpose(values), Float64Array.from(points, surface)),
    );
    return dot(own, multiplyVector(polynomials.energy(corners), own));
  };
  expectClose(
    [energyOf(([x, y]) => 2 * x - y), energyOf(([x]) => x * x), energyOf(([x, y]) => x * y)],
    [0, 10, 5],
    1e-3,
  );
  expect(
    eigendecomposition(polynomials.energy(corners)).values.filter((value) => value < 1e-9),
  ).toHaveLength(3);
});

it("smooth quintics have the dimension of Morgan and Scott's formula", () => {
  const { triangles, joins } = triangulate(
    range(900).map((at) => at % 30),
    range(900).map((at) => Math.floor(at / 30)),
    [1, 1],
    18,
  );
  const polynomials = new Bernstein(5);
  const conditions = joins.flatMap((pair) =>
    polynomials
      .conditions(triangles[pair[0]].corners, triangles[pair[1]].corners, 1)
      .map((own) =>
        own.map(([side, at, weight]): [number, number] => [21 * pair[side] + at, weight]),
      ),
  );
  expect([triangles.length, joins.length, nullSpace(18 * 21, conditions).free]).toEqual([
    18,
    21,
    21 + 10 * 21 - 18 * 4,
  ]);
});

const around = (map) =>
  noiseImages(6, map.length).flatMap((noise) =>
    [1, -1].map((sign) => map.map((value, at) => value + sign * noise[at])),
  );

it('without a penalty a quintic is reproduced, in every slice', async () => {
  const map = Float64Array.from(
    range(24 * 20 * 2),
    (at) =>
      ((at % 24) / 12 - 1) ** 3 * ((Math.floor(at / 24) % 20) / 10) ** 2 + Math.floor(at / 480),
  );
  expectClose(
    (await fit({ images: around(map), shape: [24, 20, 2] }, { penalty: 0, triangles: 8 })).maps[
      'intercept.effect'
    ],
    map,
    1e-5,
  );
});

it('nothing is smoothed across a gap of one pixel', async () => {
  const map = Float64Array.from(range(21 * 10), (at) =>
    at % 21 === 7 ? NaN : Number(at % 21 > 7),
  );
  const { maps } = await fit(
    { images: around(map), shape: [21, 10], mask: map.map((value) => Number(value >= 0)) },
    { penalty: 1e4, triangles: 4 },
  );
  expectClose(maps['intercept.effect'], map, 1e-3);
});

it('constants on triangles of one pixel are plain means, with their errors', async () => {
  const images = noiseImages(12, 30);
  const { maps } = await fit({ images, shape: [6, 5] }, { basis: 'constant', triangles: 1000 });
  expectClose(maps['intercept.effect'], transpose(images).map(mean), 1e-12);
  expectClose(
    maps['intercept.se'],
    transpose(images).map((own) => standardDeviation(own) / Math.sqrt(12)),
    1e-12,
  );
});

it("the paper's example is recovered, its effect is found, and the printed corridor is narrower", async () => {
  const arrays = sliceStudy(50, [0.1, 0.02], new Random(1));
  const options = { formula: '~ x1 + x2', contrasts: { x2: 'x2' }, triangles: 16, resamples: 200 };
  const own = await fit(arrays, options);
  const printed = await fit(arrays, { ...options, corridor: 'pointwise-maximum' });
  // Voxel by voxel it would be 0.03.
  expect(meanSquaredGap(own.maps['x2.effect'], TRUE_MAPS[2])).toBeLessThan(0.015);
  expect(own.results.contrasts).toMatchObject({ x2: { below: 0, p_fwe: 1 / 200 } });
  expect(printed.maps['x2.upper'].some((upper, at) => upper > own.maps['x2.upper'][at])).toBe(
    false,
  );
  expect(printed.warnings.join()).toMatch(/not simultaneous/);
});
