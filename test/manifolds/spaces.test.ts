import { describe, expect, it } from 'vitest';
import { combine, flatten, identity, innerProducts } from '../../src/math/matrices.js';
import { Random } from '../../src/math/probability/random.js';
import { dot, norm, plus, range, times } from '../../src/math/vectors.js';
import { distance, meanOf } from '../../src/stats/manifolds/manifold.js';
import { spaceOf } from '../../src/stats/manifolds/named.js';
import { tensors } from '../../src/stats/manifolds/tensors.js';
import { scattered } from '../../validation/simulator/shapes.js';
import { expectClose } from '../support/numbers.js';

const SPECS = [
  ...[
    ['tensor', 6],
    ['tensor', 3],
    ['log-tensor', 6],
    ['direction', 4],
    ['axis', 3],
    ['angle', 1],
    ['rotation', 9],
    ['medial', 10],
    ['euclidean', 2],
  ].map(([name, size]) => ({ name, size })),
  { name: 'shape', size: 10, axes: 2 },
  { name: 'shape', size: 15, axes: 3 },
];
const START = { 6: [2, 0.3, 1, 0.1, -0.2, 3], 9: [1, 0, 0, 0, 1, 0, 0, 0, 1], 3: [2, 0.3, 1] };

describe.each(SPECS)('$name of $size numbers', (spec) => {
  const space = spaceOf(spec);
  const origin = space.read(
    Float64Array.from(START[spec.size] ?? range(spec.size).map((at) => 2 + Math.sin(at * at))),
  );
  const cases = range(8).map((seed) => {
    const random = new Random(seed);
    const point = scattered(space, origin, 0.1, random);
    const tangent = () =>
      combine(
        range(space.dimension).map(() => random.uniform() / 4 - 1 / 8),
        space.basis(point),
      );
    return [point, tangent(), tangent(), tangent()];
  });

  it('has an orthonormal basis, and a logarithm that undoes the exponential', () => {
    for (const [point, velocity] of cases) {
      expectClose(
        flatten(innerProducts(space.basis(point))),
        flatten(identity(space.dimension)),
        1e-9,
      );
      const other = space.exp(point, velocity);
      expectClose(space.log(point, other), velocity, 1e-8);
      expect(distance(space, other, point)).toBeCloseTo(norm(velocity), 8);
      expect(distance(space, space.read(space.write(other)), other)).toBeLessThan(1e-7);
    }
  });

  it('transports without changing lengths or angles, and carries a geodesic along itself', () => {
    for (const [point, velocity, first, second] of cases) {
      const other = space.exp(point, velocity);
      const [a, b, along] = [first, second, velocity].map((own) =>
        space.transport(point, other, own),
      );
      expectClose([dot(a, a), dot(a, b)], [dot(first, first), dot(first, second)], 1e-7);
      expectClose(along, times(-1, space.log(other, point)), 1e-6);
    }
  });

  it('has Jacobi fields that match differences', () => {
    for (const [point, velocity, change] of cases) {
      const end = space.exp(point, velocity);
      const moved = space.exp(point, times(1e-5, change));
      const ends = [
        space.exp(moved, space.transport(point, moved, velocity)),
        space.exp(point, plus(velocity, 1e-5, change)),
      ];
      space
        .jacobi(point, velocity, change)
        .forEach((field, at) =>
          expectClose(
            field,
            times(1e5, space.transport(end, point, space.log(end, ends[at]))),
            spec.axes === 3 ? 2e-2 : 1e-4,
          ),
        );
    }
  });

  it('has the midpoint as the mean of two', () => {
    const [point, velocity] = cases[0];
    expect(
      distance(
        space,
        meanOf(space, [point, space.exp(point, velocity)]),
        space.exp(point, times(0.5, velocity)),
      ),
    ).toBeLessThan(1e-7);
  });
});

it('the distance of diagonal tensors is that of their logarithms', () => {
  const space = tensors(3);
  const [first, second] = [
    [1, 0, 2, 0, 0, 3],
    [2, 0, 1, 0, 0, 3],
  ].map((own) => space.read(Float64Array.from(own)));
  expect(distance(space, first, second)).toBeCloseTo(Math.SQRT2 * Math.LN2, 10);
});
