import fc from 'fast-check';
import { expect } from 'vitest';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';

/** Every value is within `tolerance` × max(`floor`, |expected|). NaN must match NaN. */
export function expectClose(actual, expected, tolerance, floor = 1) {
  expect(actual.length).toBe(expected.length);
  const wrong = range(expected.length).filter((index) => {
    const wanted = expected[index] ?? NaN;
    if (Number.isNaN(wanted)) return !Number.isNaN(actual[index]);
    return !(Math.abs(actual[index] - wanted) <= tolerance * Math.max(floor, Math.abs(wanted)));
  });
  expect(
    wrong.slice(0, 5).map((index) => ({ index, actual: actual[index], expected: expected[index] })),
  ).toEqual([]);
}

export function noiseImages(count, size, seed = 1) {
  const random = new Random(seed);
  return range(count).map(() => Float64Array.from({ length: size }, () => random.normal()));
}

export const forAll = (arbitrary, holds, numRuns = 200) =>
  fc.assert(fc.property(arbitrary, holds), { seed: 1, numRuns });

export const forAllAsync = (arbitrary, holds, numRuns = 50) =>
  fc.assert(fc.asyncProperty(arbitrary, holds), { seed: 1, numRuns });

/** Whatever the input, a parser answers or blames the input. It never crashes. */
export function answersOrRefuses(parse) {
  try {
    parse();
  } catch (error) {
    expect(error.name, error.stack).toBe('InputError');
  }
}
