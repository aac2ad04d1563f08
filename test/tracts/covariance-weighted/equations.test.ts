import { inverse, Matrix, solve } from 'ml-matrix';
import { describe, it } from 'vitest';
import { multiplyVector } from '../../../src/math/matrices.js';
import { Random } from '../../../src/math/probability/random.js';
import { evenPositions, range } from '../../../src/math/vectors.js';
import {
  pointWeights,
  solveEquations,
  sumEquations,
} from '../../../src/methods/tracts/varying-coefficient/model/covariance-weighted/equations.js';
import { findWindows } from '../../../src/methods/tracts/varying-coefficient/model/covariance-weighted/windows.js';
import { smoothCovariance, sumPairs } from '../../../src/stats/functional/covariance-surface.js';
import { fittedValues, Interpolation } from '../../../src/stats/functional/curves.js';
import { ScanCovariance } from '../../../src/stats/functional/scan-covariance.js';
import { expectClose, noiseImages } from '../../support/numbers.js';

const BANDWIDTH = 0.3;
const knots = evenPositions(11);
const random = new Random(1);
const grid = new Interpolation(knots, evenPositions(41));
const rows = range(30).map(() => Float64Array.of(1, random.normal()));
const curves = noiseImages(30, 4).map((values) => ({
  points: Int32Array.from(random.permutation(41).slice(0, 4)).sort(),
  values,
}));
const data = { curves, grid, rows };
const timesOf = ({ points }) => Array.from(points, (point) => grid.positions[point]);

const covarianceOf = (size) =>
  new ScanCovariance(
    curves,
    grid,
    { variances: Float64Array.of(2 * size, size), functions: [knots.map(() => 1), knots] },
    0.2 * size,
  );
const matrixOf = (times) =>
  new Matrix(
    times.map((row) => times.map((column) => 2 + row * column + (row === column ? 0.2 : 0))),
  );
const solved = (own, covariance?, start?) =>
  solveEquations(sumEquations(own, { ...findWindows(own, BANDWIDTH), covariance })[0], start);

/** Equation 11 of Cai, Xue, Pu and Yan (2020), as printed. Without `last`, local linear least squares. */
const asPrinted = (last?) =>
  [...knots].flatMap((knot) => {
    const gram = Matrix.zeros(4, 4);
    const side = Matrix.zeros(4, 1);
    curves.forEach((curve, scan) => {
      const times = timesOf(curve);
      const kernel = times.map((time) =>
        Math.max(0, 0.75 * (1 - ((time - knot) / BANDWIDTH) ** 2)),
      );
      const design = new Matrix(
        times.map((time) => [...rows[scan], ...rows[scan].map((own) => own * (time - knot))]),
      );
      const left = design
        .transpose()
        .mmul(Matrix.diag(kernel))
        .mmul(last ? inverse(matrixOf(times)) : Matrix.eye(4));
      const fitted = last ? fittedValues(data, scan, last) : kernel.map(() => 0);
      gram.add(left.mmul(last ? Matrix.diag(kernel).mmul(design) : design));
      side.add(
        left.mmul(
          Matrix.columnVector(
            kernel.map((weight, at) => curve.values[at] - (1 - weight) * fitted[at]),
          ),
        ),
      );
    });
    return solve(gram, side).to1DArray().slice(0, 2);
  });

describe('the covariance-weighted equations', () => {
  it('are local linear least squares without a covariance', () => {
    expectClose(solved(data), asPrinted(), 1e-8);
  });

  it("take the paper's step in one pass", () => {
    const start = solved(data);
    expectClose(solved(data, covarianceOf(1), start), asPrinted(start), 1e-8);
  });

  it("have a solution that the paper's step leaves unchanged", () => {
    const fixed = solved(data, covarianceOf(1));
    expectClose(asPrinted(fixed), fixed, 1e-8);
  });

  it("do not depend on the covariance's scale", () => {
    expectClose(solved(data, covarianceOf(1e-8)), solved(data, covarianceOf(1)), 1e-8);
  });

  it('fit straight lines exactly', () => {
    const lines = Float64Array.from([...knots].flatMap((knot) => [1 + knot, 2 - 3 * knot]));
    const exact = curves.map(({ points }, scan) => ({
      points,
      values: fittedValues(data, scan, lines),
    }));
    expectClose(solved({ ...data, curves: exact }, covarianceOf(1)), lines, 1e-8);
  });

  it('give the same estimate as weights of the values', () => {
    const weights = pointWeights(data, {
      ...findWindows(data, BANDWIDTH),
      covariance: covarianceOf(1),
    });
    const values = Float64Array.from(curves.flatMap((own) => [...own.values]));
    expectClose(multiplyVector(weights, values), solved(data, covarianceOf(1)), 1e-8);
  });
});

describe('the covariance of sparse curves', () => {
  it("gives a scan's conditional expectation", () => {
    const times = timesOf(curves[0]);
    const across = new Matrix([...knots].map((knot) => times.map((time) => 2 + knot * time)));
    const expected = across.mmul(
      solve(matrixOf(times), Matrix.columnVector([...curves[0].values])),
    );
    expectClose(covarianceOf(1).reconstruct(0, curves[0]), expected.to1DArray(), 1e-10);
  });

  it('leaves out the squares, which hold the noise', () => {
    const level = curves.map(({ points }, scan) => ({
      points,
      values: new Float64Array(4).fill(scan % 2 ? 2 : -2),
    }));
    const lone = { points: Int32Array.of(20), values: Float64Array.of(100) };
    const surface = smoothCovariance(sumPairs([...level, lone], grid), [0.4]);
    for (const row of surface)
      expectClose(
        row,
        knots.map(() => 4),
        1e-8,
      );
  });
});
