import { describe, expect, test } from 'vitest';
import { fitEmpiricalLikelihood, fitGee, fitMagee, fitMarm } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { noiseImages } from '../../support/numbers.js';

const MODEL = { formula: '~ group', contrasts: 'group', resamples: 40, threads: 1 };

const groups = (first, second) => ({
  group: range(first + second).map((row) => Number(row < first)),
  id: range(first + second).map((row) => `s${row}`),
});

/** Each lesion is a stretch of a line. Half cover its middle, and few its ends. */
function lesions(count, seed, size = 60) {
  const random = new Random(7, seed);
  return range(count).map(() => {
    const centre = size * (0.5 + 0.17 * random.normal());
    const reach = size * 0.25 * random.uniform();
    return range(size).map((at) => Number(Math.abs(at - centre) < reach));
  });
}

test('on lesions of 20 against 111, marm finds as little as it should', async () => {
  const rate = async (errors) => {
    const found = [];
    for (const seed of range(40)) {
      const arrays = { images: lesions(131, seed), covariates: groups(20, 111) };
      const { contrasts } = await fitMarm(arrays, { ...MODEL, correction: 'fwe', errors, seed });
      found.push(Number(contrasts[0].corrected.fwe.significant > 0));
    }
    return mean(found);
  };
  // At a true rate of 0.05, more than 5 of 40 has a chance of 0.014.
  expect(await rate('auto')).toBeLessThanOrEqual(5 / 40);
  expect(await rate('exchangeable')).toBeGreaterThan(5 / 40);
});

describe.each([
  ['marm', fitMarm, {}],
  ['gee', fitGee, { subject: 'id' }],
  ['magee', fitMagee, { subject: 'id' }],
  ['empirical-likelihood', fitEmpiricalLikelihood, {}],
])('%s', (_, fit, options) => {
  const run = (images, covariates, errors = 'auto') =>
    fit({ images, covariates }, { ...MODEL, ...options, errors });

  test('normal noise in unequal groups is tested as without the check', async () => {
    const study = [noiseImages(40, 20, 1), groups(8, 32)] as const;
    expect(await run(...study)).toEqual(await run(...study, 'exchangeable'));
  });

  test('a rim of zeros is left untested, and the run says why', async () => {
    const images = noiseImages(40, 30, 2);
    images.forEach((image, row) => (image[0] = Number(row % 10 === 9)));
    const { contrasts, warnings } = await run(images, groups(6, 34));
    const [{ stat, p, errors }] = contrasts;
    expect([stat[0], p[0]]).toEqual([NaN, 1]);
    expect(stat.slice(1)).not.toContain(NaN);
    expect(errors.untested.locations).toBe(1);
    expect(warnings.filter((warning) => warning.includes('p = 1'))).toEqual([
      expect.stringMatching(/1 of 30 locations: most values there are tied.*"glm"/),
    ]);
  });

  test('values that are skewed everywhere are refused', async () => {
    const images = noiseImages(131, 20, 3).map((image) => image.map(Math.exp));
    await expect(run(images, groups(20, 111))).rejects.toThrow(/are skewed.*Use "glm"/);
  });
});

test('balanced lesions are tested as without the check, but a likelihood ratio needs spread', async () => {
  const arrays = { images: lesions(60, 1, 20), covariates: groups(30, 30) };
  const unchecked = { ...MODEL, errors: 'exchangeable' } as const;
  expect(await fitMarm(arrays, MODEL)).toEqual(await fitMarm(arrays, unchecked));

  const images = noiseImages(30, 10, 7);
  images.forEach((image, row) => (image[0] = Number(row < 2)));
  const rim = { images, covariates: groups(15, 15) };
  const { contrasts, warnings } = await fitEmpiricalLikelihood(rim, MODEL);
  expect(contrasts[0].p[0]).toBe(1);
  expect(warnings.join()).toMatch(/1 of 10 locations: all but a few values there are tied/);
});

test('a strong effect in a small group is not taken for skew, except by robust', async () => {
  const covariates = groups(8, 52);
  const images = noiseImages(60, 40, 4).map((image, row) =>
    image.map((value, at) => value + (at < 10 ? 6 * covariates.group[row] : 0)),
  );
  const stat = async (errors) =>
    (await fitMarm({ images, covariates }, { ...MODEL, errors })).contrasts[0].stat.slice(0, 10);
  expect(Math.min(...(await stat('auto')))).toBeGreaterThan(5);
  expect((await stat('robust')).every(Number.isNaN)).toBe(true);
});

test('resampled FDR finds a few strong voxels among many', async () => {
  const covariates = groups(15, 15);
  const strong = range(5).map((at) => 500 + at);
  const images = noiseImages(30, 1000, 5).map((image, row) =>
    image.map((value, at) => value + (strong.includes(at) ? 4 * covariates.group[row] : 0)),
  );
  const { contrasts } = await fitMarm(
    { images, covariates },
    { ...MODEL, correction: 'fdr', resamples: 100 },
  );
  // With p no smaller than 1 / 100, FDR would need 200 such voxels to pass any.
  const { p, significant } = contrasts[0].corrected.fdr;
  expect(Math.max(...strong.map((at) => p[at]))).toBeLessThan(0.05);
  expect(significant).toBeLessThan(10);
});

test("the residuals' smoothness is reported, with a warning where smoothing cannot help", async () => {
  const white = noiseImages(40, 219, 6);
  const fitAveraged = (width) => {
    const images = white.map((image) => range(200).map((at) => mean(image.slice(at, at + width))));
    return fitMarm({ images, covariates: groups(20, 20) }, { ...MODEL, correction: 'fwe' });
  };
  // Neighbouring means of so many values share all but one.
  const rough = await fitAveraged(2);
  expect(rough.contrasts[0].smoothing.neighbour_correlation).toBeCloseTo(1 / 2, 1);
  expect(rough.contrasts[0].smoothing.residual_fwhm).toBeCloseTo(Math.SQRT2, 0);
  expect(rough.warnings.join()).not.toMatch(/already smooth/);
  const smooth = await fitAveraged(20);
  expect(smooth.contrasts[0].smoothing.neighbour_correlation).toBeCloseTo(19 / 20, 1);
  expect(smooth.warnings.join()).toMatch(/already smooth.*"glm"/);
});
