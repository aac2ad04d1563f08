import { expect, it } from 'vitest';
import { sourceOf, using } from '../../src/compute/data-matrix.js';
import { openDevice } from '../../src/compute/open-device.js';
import { flatten, innerProducts, multiply } from '../../src/math/matrices.js';
import { holdings, onEveryDevice } from '../support/devices.js';
import { expectClose, noiseImages } from '../support/numbers.js';

onEveryDevice((device) => {
  it.each([
    [1, 1, 1],
    [7, 121, 3],
    [33, 1500, 2],
  ])('products of %d rows of %d, with %d vectors', async (count, size, vectors) => {
    const rows = noiseImages(count, size);
    const across = noiseImages(vectors, size, 2);
    const weights = noiseImages(vectors, count, 3);
    const before = holdings(device());
    const tolerance = device().name === 'cpu' ? 1e-12 : 1e-3;
    await using(device().dataMatrix(sourceOf(rows)), async (matrix) => {
      expectClose(flatten(await matrix.gram()), flatten(innerProducts(rows)), tolerance);
      expectClose(
        flatten(await matrix.times(across)),
        flatten(innerProducts(across, rows)),
        tolerance,
      );
      expectClose(
        flatten(await matrix.combine(weights)),
        flatten(multiply(weights, rows)),
        tolerance,
      );
    });
    expect(holdings(device())).toEqual(before);
  });

  it.each([[[1, 1, 9]], [[8, 1, 5]], [[16, 3, 4]]])(
    'the Laplacian of a box of %j is inverted',
    async (shape) => {
      const scales = [1, 0.5, 0.8];
      const shift = 0.01;
      const strides = [1, shape[0], shape[0] * shape[1]];
      const maps = noiseImages(3, strides[2] * shape[2]);
      const sides = maps.map((map) =>
        map.map((value, cell) =>
          strides.reduce((sum, stride, axis) => {
            const place = Math.floor(cell / stride) % shape[axis];
            const steps = [-1, 1].filter((step) => place + step >= 0 && place + step < shape[axis]);
            return steps.reduce(
              (own, step) => own + scales[axis] ** 2 * (value - map[cell + step * stride]),
              sum,
            );
          }, shift * value),
        ),
      );
      await using(device().laplacianSolver({ shape, scales, shift }), (solver) =>
        solver.solve(sides),
      );
      expectClose(flatten(sides), flatten(maps), 1e-10);
    },
  );
});

it('the number of threads changes no digit', async () => {
  const rows = noiseImages(40, 9000);
  const grams = [];
  for (const threads of [1, 3]) {
    const device = await openDevice({ device: 'cpu', threads });
    device.warmUp();
    grams.push(
      await using(device.dataMatrix(sourceOf(rows)), (matrix) => matrix.gram()).finally(() =>
        device.close(),
      ),
    );
  }
  expect(grams[1]).toEqual(grams[0]);
});
