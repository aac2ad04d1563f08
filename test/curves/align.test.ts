import fc from 'fast-check';
import { expect, it } from 'vitest';
import { range } from '../../src/math/vectors.js';
import { align } from '../../src/stats/elastic/align.js';
import { elasticMean } from '../../src/stats/elastic/mean.js';
import { polygonOf, traceCurve } from '../../src/stats/elastic/velocity.js';
import { expectClose, forAll, noiseImages } from '../support/numbers.js';

const rows = (values) => values.map((own) => Float64Array.from(own));
const spline = (degree, coefficients) => {
  const pieces = coefficients.length - degree;
  return {
    degree,
    knots: Float64Array.from(range(pieces + 1), (at) => at / pieces),
    coefficients: rows(coefficients),
  };
};
const polygon = (coefficients) => polygonOf(traceCurve(spline(0, coefficients), 1).points);

it('gives the worked distances of Steyer et al.', () => {
  const { distance, times } = align(
    spline(0, [
      [-3, 0],
      [2, -4],
      [-4, 2],
      [0, -3],
    ]),
    polygon([
      [-3, 1],
      [1, -3],
    ]),
  );
  expectClose([distance, Math.abs(times[1] - 0.5)], [2.523378028, 0.25], 1e-9);
  expect(
    align(
      spline(1, [
        [1, 1],
        [1, 3],
      ]),
      polygon([[0, 1]]),
    ).distance,
  ).toBeCloseTo(1.473092439, 8);
});

it('the distance is the same both ways, and ignores a point on an edge', () =>
  forAll(
    fc.nat(),
    (seed) => {
      const first = noiseImages(3, 2, seed);
      const second = noiseImages(4, 2, seed + 1);
      const { distance } = align(spline(0, first), polygon(second));
      expectClose(
        [
          align(spline(0, second), polygon(first)).distance,
          align(spline(0, first), polygon(second.flatMap((own) => [own, own]))).distance,
        ],
        [distance, distance],
        5e-3,
      );
    },
    20,
  ));

it('copies of one curve with different points have that curve as their mean', () => {
  const velocity = spline(1, [
    [3, 0, 1],
    [2, 2, 0],
    [0, 3, 1],
    [-2, 2, 2],
  ]);
  const { points } = traceCurve(velocity, 60);
  const copies = [0.7, 1, 1.4].map((power) =>
    polygonOf(range(41).map((at) => points[Math.round(180 * (at / 40) ** power)])),
  );
  const mean = elasticMean(copies, velocity, { tolerance: 1e-5 });
  expectClose([...mean.points[0], ...mean.points.at(-1)], [...points[0], ...points.at(-1)], 0.03);
  expect(Math.max(...mean.alignments.map(({ distance }) => distance))).toBeLessThan(0.1);
});
