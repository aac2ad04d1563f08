// Long-tailed errors in designs that look balanced.
import { expect, it } from 'vitest';
import { fitGlm, fitMarm } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';

const OPTIONS = { formula: '~ group', resamples: 100, threads: 1, correction: 'fwe' } as const;

function study(count, value) {
  const random = new Random(1);
  const logNormal = (sigma) => Math.exp(sigma * random.normal()) - Math.exp(sigma ** 2 / 2);
  return {
    images: range(count).map((row) => range(60).map((at) => value({ row, at, random, logNormal }))),
    covariates: { group: range(count).map((row) => (row < count / 2 ? 'a' : 'b')) },
  };
}

it('marm leaves out the skewed locations at which one group is mostly missing', async () => {
  const gappy = study(130, ({ row, at, random, logNormal }) =>
    at >= 20 ? random.normal() : row >= 12 && row < 65 ? NaN : logNormal(1),
  );
  const [{ p }] = (await fitMarm(gappy, { ...OPTIONS, scales: 0 })).contrasts;
  expect(range(60).filter((at) => at < 20 && p[at] === 1).length).toBeGreaterThan(17);
  expect(p.slice(20).filter((value) => value === 1).length).toBeLessThan(3);
});

it('with unequal variances, marm refuses, and glm weighs and warns', async () => {
  const unequal = study(60, ({ row, logNormal }) => logNormal(1) * (row < 30 ? 3 : 1));
  await expect(fitMarm(unequal, OPTIONS)).rejects.toThrow(/variances are unequal.*"glm"/);
  const { contrasts, warnings } = await fitGlm(unequal, OPTIONS);
  expect(contrasts[0].errors.procedure).toBe('robust');
  expect(warnings.join()).toMatch(/difference in spread/);

  const equal = study(60, ({ logNormal }) => logNormal(1));
  expect((await fitGlm(equal, OPTIONS)).warnings).toEqual([]);
});

it('a test of one mean warns of skew only where that could explain it', async () => {
  const warningsAt = async (level) => {
    const skewed = study(30, ({ logNormal }) => level + logNormal(0.75));
    return (await fitGlm(skewed, { ...OPTIONS, formula: '~ 1' })).warnings.join();
  };
  expect(await warningsAt(0)).toMatch(/too small for a mean below 0/);
  expect(await warningsAt(2)).toBe('');
});
