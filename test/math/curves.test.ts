import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { bridgeGaps, nodeShares } from '../../src/domain/tract.js';
import { cubicSplines, roughnessPenalty } from '../../src/math/b-splines.js';
import { covarianceOf, principalComponents } from '../../src/math/linear/components.js';
import { eigendecomposition } from '../../src/math/linear/eigendecomposition.js';
import { flatGram, flatten, innerProducts, multiplyVector } from '../../src/math/matrices.js';
import { tFromZ } from '../../src/math/probability/distributions.js';
import { dot, range } from '../../src/math/vectors.js';
import { Smoother } from '../../src/stats/functional/smoother.js';
import { stepDown } from '../../src/stats/resampling/curves/step-down.js';
import { expectClose, forAll, noiseImages } from '../support/numbers.js';

const size = (max) => fc.integer({ min: 1, max });
const toMatrix = (rows) => new Matrix(rows.map((row) => [...row]));

test('products agree with ml-matrix at every shape', () => {
  forAll(fc.tuple(size(11), size(11), size(9)), ([rows, columns, length]) => {
    const left = noiseImages(rows, length, 1);
    const right = noiseImages(columns, length, 2);
    const product = (other) => toMatrix(left).mmul(toMatrix(other).transpose()).to1DArray();
    expectClose(flatten(innerProducts(left, right)), product(right), 1e-13);
    expectClose(flatten(innerProducts(left)), product(left), 1e-13);
    expectClose(flatGram(left), product(left), 1e-13);
  });
});

test('eigensystems agree with ml-matrix, at any rank and scale', () => {
  const scales = fc.constantFrom(1e-60, 1, 1e60);
  forAll(fc.tuple(size(14), size(16), scales), ([order, rank, scale]) => {
    const unscaled = innerProducts(noiseImages(order, rank, order + rank));
    const { values, vectors } = eigendecomposition(
      unscaled.map((row) => row.map((own) => own * scale ** 2)),
    );
    const plain = values.map((value) => value / scale ** 2);
    const wanted = new EigenvalueDecomposition(toMatrix(unscaled)).realEigenvalues;
    expectClose(
      plain,
      wanted.sort((a, b) => b - a),
      1e-12,
    );
    expectClose(flatGram(vectors), Matrix.eye(order).to1DArray(), 1e-12);
    vectors.forEach((vector, at) =>
      expectClose(
        multiplyVector(unscaled, vector),
        vector.map((own) => own * plain[at]),
        1e-11,
      ),
    );
  });
  expect([...eigendecomposition([new Float64Array(2), new Float64Array(2)]).values]).toEqual([
    0, 0,
  ]);
});

test('principal components recover planted functions on an uneven grid', () => {
  const positions = Float64Array.from(range(201), (node) => (node / 200) ** 1.5);
  const waves = [Math.sin, Math.cos].map((wave) =>
    positions.map((at) => Math.SQRT2 * wave(2 * Math.PI * at)),
  );
  const curves = range(201).map((node) => Float64Array.of(3 * waves[0][node], waves[1][node]));
  const { variances, functions } = principalComponents(
    covarianceOf(curves, 1),
    nodeShares(positions),
  );
  expectClose(variances, [9, 1], 0.01);
  expectClose(functions[0].map(Math.abs), waves[0].map(Math.abs), 0.01);
});

test('a local polynomial keeps polynomials of its degree, however uneven the nodes and weights', () => {
  const steps = fc.array(fc.double({ min: 0.3, max: 2, noNaN: true }), {
    minLength: 8,
    maxLength: 30,
  });
  const kernels = fc.constantFrom('gaussian', 'epanechnikov');
  forAll(fc.tuple(steps, fc.nat(3), kernels), ([own, degree, kernel]) => {
    let length = 0;
    const positions = Float64Array.from(own, (step) => (length += step));
    const curve = positions.map((at) => (at / 10 - 1) ** degree);
    const smoother = new Smoother(positions, 9, {
      degree,
      kernel,
      weights: Float64Array.from(own),
    });
    expectClose(smoother.apply(curve), curve, 1e-9);
    expectClose(
      flatten(smoother.applyByNode([...curve].map((value) => Float64Array.of(value)))),
      curve,
      1e-9,
    );
  });
});

test('the local linear weights have their closed form', () => {
  const positions = Float64Array.of(0, 1, 1.5, 3, 4.2, 6);
  new Smoother(positions, 1.3).toMatrix().forEach((row, target) => {
    const offsets = positions.map((at) => (at - positions[target]) / 1.3);
    const kernel = offsets.map((offset) => Math.exp(-(offset ** 2) / 2));
    const [a0, a1, a2] = range(3).map((power) =>
      dot(
        kernel,
        offsets.map((own) => own ** power),
      ),
    );
    expectClose(
      row,
      kernel.map((own, at) => (own * (a2 - a1 * offsets[at])) / (a0 * a2 - a1 ** 2)),
      1e-12,
    );
  });
});

test('B-splines sum to one and hold a line, which their penalty spares', () => {
  const values = range(41).map((at) => 2 + at / 10);
  const splines = cubicSplines(values, 7, [2, 6]);
  const line = Float64Array.from(range(7), (at) => at + 1);
  expectClose(
    multiplyVector(splines, new Float64Array(7).fill(1)),
    values.map(() => 1),
    1e-14,
  );
  expectClose(multiplyVector(splines, line), values, 1e-14);
  const roughness = (own) => dot(own, multiplyVector(roughnessPenalty(7), own));
  expect([roughness(line), roughness(line.map((own) => own ** 2))]).toEqual([0, 20]);
});

test('normal quantiles become the tabled ones of t', () => {
  const found = [1, 2, 10, 120, Infinity].map((df) => tFromZ(1.959963985, df));
  expectClose(found, [12.7062047, 4.3026527, 2.2281389, 1.9799304, 1.959964], 1e-7);
});

test('gaps are bridged along the arc length, and ends held', () => {
  const bridged = bridgeGaps(Float64Array.of(NaN, 1, NaN, 5, NaN), Float64Array.of(0, 1, 2, 5, 6));
  expect([...bridged]).toEqual([1, 1, 2, 5, 5]);
});

test('the step-down charges nothing for a copy of a test, and something for an independent one', () => {
  const [first, second] = noiseImages(2, 4000).map((own) => own.map((value) => value ** 2));
  [first[0], second[0]] = [3.8415, 0.1];
  const [alone] = stepDown([first]);
  expect(alone).toBeCloseTo(0.05, 1.7);
  expect(stepDown([first, first.map((value) => 8 * value)])).toEqual([alone, alone]);
  expect(stepDown([first, second])[0]).toBeCloseTo(1 - 0.95 ** 2, 1.5);
});
