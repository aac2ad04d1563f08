import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  logUpperF,
  logUpperNormal,
  logUpperT,
  zFromLogUpper,
  zFromT,
} from '../../src/math/probability/distributions.js';
import { Random } from '../../src/math/probability/random.js';
import { mean, range } from '../../src/math/vectors.js';
import { expectClose, forAll } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

const between = (min, max) => fc.double({ min, max, noNaN: true });

test('tails equal their closed forms', () => {
  forAll(between(-1e4, 1e4), (t) =>
    expectClose([Math.exp(logUpperT(t, 1))], [Math.atan2(1, t) / Math.PI], 1e-11, 0),
  );
  forAll(fc.tuple(between(0, 1e6), between(1, 5000)), ([f, df]) =>
    expectClose([logUpperF(f, 2, df)], [(-df / 2) * Math.log1p((2 * f) / df)], 1e-10),
  );
});

test('z undoes the normal tail, far past where p underflows', () => {
  forAll(between(-8, 3000), (z) => expectClose([zFromLogUpper(logUpperNormal(z))], [z], 1e-9));
  expect(zFromT(1e14, 500)).toBeGreaterThan(100);
  expect(zFromT(-1e14, 500)).toBe(-zFromT(1e14, 500));
});

test.runIf(hasPython('scipy'))("F tails equal SciPy's", () => {
  const cases = [0.01, 0.9, 4, 60].flatMap((f) =>
    [1, 3, 20].flatMap((top) => [1.5, 7, 98, 4000].map((df) => [f, top, df])),
  );
  const expected = python(
    'from scipy.stats import f\nresult = [f.logsf(*case) for case in given]',
    cases,
  );
  expectClose(
    cases.map(([f, top, df]) => logUpperF(f, top, df)),
    expected,
    1e-9,
  );
});

test('neighbouring streams are unrelated, and permutations are uniform', () => {
  const firsts = range(20_000).map((stream) => new Random(1, stream).normal());
  const error = 4 / Math.sqrt(firsts.length);
  expect(Math.abs(mean(firsts))).toBeLessThan(error);
  expect(Math.abs(mean(firsts.slice(1).map((value, at) => value * firsts[at])))).toBeLessThan(
    error,
  );
  const counts = new Map();
  for (const stream of range(24_000)) {
    const key = new Random(2, stream).permutation(4).join();
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  expect(counts.size).toBe(24);
  // The 0.999 quantile of chi-squared on 23 degrees of freedom.
  expect(
    [...counts.values()].reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0),
  ).toBeLessThan(49.7);
});
