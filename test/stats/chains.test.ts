import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import {
  ChainDiagnostics,
  hasConverged,
  MOST_RHAT,
  worstOf,
} from '../../src/stats/resampling/chains.js';
import { expectClose, forAll } from '../support/numbers.js';
import { python } from '../support/programs.js';
import { hasPython } from '../support/requirements.js';

function autoregressive(chains, length, correlation, seed = 1) {
  const random = new Random(seed);
  return range(chains).map(() => {
    let value = random.normal();
    return range(length).map(
      () => (value = correlation * value + Math.sqrt(1 - correlation ** 2) * random.normal()),
    );
  });
}

const diagnose = (chains) =>
  new ChainDiagnostics(chains.length, chains[0].length).of(Float64Array.from(chains.flat()));

test.each([0, 0.5, 0.8, -0.3])('an autoregression at %d has its effective size', (correlation) => {
  const { rhat, ess } = diagnose(autoregressive(4, 10_000, correlation));
  expectClose([ess], [(40_000 * (1 - correlation)) / (1 + correlation)], 0.1);
  expect(rhat).toBeCloseTo(1, 2);
});

test('R-hat of chains a little apart is the root of 1 + the variance of their means', () => {
  const chains = autoregressive(2, 20_000, 0).map((own, at) => own.map((x) => x + 0.5 * at));
  // The four halves' means are 0, 0, 0.5 and 0.5.
  expect(diagnose(chains).rhat).toBeCloseTo(Math.sqrt(1 + 0.25 / 3), 2);
});

test.each([
  ['one is wider', (x, chain) => (chain === 0 ? 3 * x : x)],
  ['all drift alike', (x, _, draw) => x + draw / 500],
  ['each is stuck at its own value', (_, chain) => chain],
  ['one of heavy-tailed chains is apart', (x, chain) => Math.sinh(3 * x) + (chain ? 0 : 5)],
])('chains have not converged if %s', (_, change) => {
  const chains = autoregressive(4, 500, 0);
  expect(hasConverged(diagnose(chains))).toBe(true);
  const changed = chains.map((own, chain) => own.map((x, draw) => change(x, chain, draw)));
  expect(diagnose(changed).rhat).toBeGreaterThan(MOST_RHAT);
});

test('a constant has no diagnostics, and hides no other', () => {
  const none = diagnose([range(20).fill(1)]);
  expect(none).toEqual({ rhat: NaN, ess: NaN });
  const all = [none, { rhat: 1.2, ess: 90 }, none, { rhat: 1, ess: 30 }, none];
  expect(worstOf(all)).toEqual({ rhat: 1.2, ess: 30 });
});

test('the effective size depends on ranks alone', () => {
  const shape = fc.tuple(
    fc.integer({ min: 1, max: 4 }),
    fc.integer({ min: 20, max: 61 }),
    fc.nat(),
  );
  forAll(shape, ([count, length, seed]) => {
    const chains = autoregressive(count, length, 0.5, seed);
    const { ess } = diagnose(chains);
    expect(ess).toBeGreaterThan(0);
    expect(diagnose(chains.map((own) => own.map((x) => -Math.exp(x)))).ess).toBeCloseTo(ess, 6);
  });
});

test.runIf(hasPython('scipy'))("R-hat agrees with SciPy's ranks, with ties and odd lengths", () => {
  const chains = autoregressive(3, 101, 0.7).map((own, at) =>
    own.map((x) => Math.round(x * (at + 2))),
  );
  const expected = python(
    `
from scipy.stats import norm, rankdata
draws = np.array(given)
halves = np.vstack([draws[:, :50], draws[:, -50:]])
def rhat(values):
    z = norm.ppf((rankdata(values) - 3 / 8) / (values.size + 1 / 4)).reshape(values.shape)
    return np.sqrt(49 / 50 + z.mean(1).var(ddof=1) / z.var(1, ddof=1).mean())
result = max(rhat(halves), rhat(abs(halves - np.median(halves))))`,
    chains,
  );
  expect(diagnose(chains).rhat).toBeCloseTo(expected, 8);
});
