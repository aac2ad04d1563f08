import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { besselSeries, besselTerms } from '../../src/math/bessel.js';
import { SymmetricEigen } from '../../src/math/linear/symmetric-eigen.js';
import { range } from '../../src/math/vectors.js';
import { expectClose, forAll } from '../support/numbers.js';

const tabled = (z) => besselTerms(z, { logScaled: 0, shortfall: 0, slope: 0 });

test('the Bessel ratio has its known values, and its limits', () => {
  expectClose(
    [1, 2, 10, 100].map((z) => 1 - tabled(z).shortfall),
    [0.44638997, 0.69777466, 0.94859983, 0.99498737],
    1e-8,
  );
  expectClose(Object.values(tabled(0)), [0, 1, 0.5], 1e-6);
  expectClose([tabled(1e12).shortfall, tabled(1e12).slope], [0.5e-12, 0.5e-24], 1e-6, 0);
});

test("the table equals the series, and the slope obeys Bessel's equation", () => {
  forAll(
    fc.double({ min: -4, max: 7, noNaN: true }),
    (logZ) => {
      const z = Math.exp(logZ);
      const own = tabled(z);
      const exact = besselSeries(z);
      expectClose([own.logScaled, own.shortfall / exact.shortfall], [exact.logScaled, 1], 1e-9);
      const ratio = 1 - exact.shortfall;
      expectClose([own.slope], [1 - ratio / z - ratio * ratio], 1e-5, 0);
    },
    1000,
  );
});

test('3×3 eigensystems rebuild their matrix, ties and zeros included', () => {
  const entry = fc.oneof(
    fc.constantFrom(0, 1, -1, 1e-9),
    fc.double({ min: -2, max: 2, noNaN: true }),
  );
  forAll(
    fc.tuple(entry, entry, entry, entry, entry, entry),
    ([xx, xy, yy, xz, yz, zz]) => {
      const matrix = new Matrix([
        [xx, xy, xz],
        [xy, yy, yz],
        [xz, yz, zz],
      ]);
      const { values, vectors } = new SymmetricEigen().solve([xx, xy, yy, xz, yz, zz]);
      const rows = new Matrix(
        range(3).map((rank) => [...vectors.subarray(3 * rank, 3 * rank + 3)]),
      );
      expectClose(rows.mmul(rows.transpose()).to1DArray(), Matrix.eye(3).to1DArray(), 1e-12);
      expectClose(
        rows
          .transpose()
          .mmul(Matrix.diag([...values]))
          .mmul(rows)
          .to1DArray(),
        matrix.to1DArray(),
        1e-12,
      );
      expect(values[0] + 1e-12 >= values[1] && values[1] + 1e-12 >= values[2]).toBe(true);
    },
    5000,
  );
});
