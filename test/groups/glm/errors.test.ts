// Null studies in which plain permutation, or the t distribution, finds too much.
import { describe, expect, it } from 'vitest';
import { fitGlm } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { largerP } from '../../../src/stats/corrections/larger-p.js';
import { MaximumNull } from '../../../src/stats/corrections/maximum-null.js';
import { expectClose, noiseImages } from '../../support/numbers.js';

const STUDIES = 60;
const groups = (first, second) => range(first + second).map((row) => (row < first ? 'b' : 'a'));
const images = (count, size, value) =>
  range(count).map((row) => Float64Array.from(range(size), (at) => value(row, at)));
const OPTIONS = { formula: '~ group', contrasts: 'group', resamples: 100, threads: 1 };

const noisyGroup = (first, second, ratioAt) => (random) => ({
  images: images(
    first + second,
    150,
    (row, at) => random.normal() * (row < first ? ratioAt(at) : 1),
  ),
  covariates: { group: groups(first, second) },
});

const lesions = (first, second) => (random) => ({
  images: images(first + second, 150, (_, at) => Number(random.uniform() < 0.02 + at / 500)),
  covariates: { group: groups(first, second) },
});

function noisySite(random) {
  const site = range(80).map((row) => (row < 20 ? 'noisy' : 'quiet'));
  const group = range(80).map((row) => (row % (row < 20 ? 2 : 15) === 0 ? 'b' : 'a'));
  return {
    images: images(80, 150, (row) => random.normal() * (row < 20 ? 2 : 1)),
    covariates: { site, group },
  };
}

/** The maps are normal in a core, and mostly 0 around it. */
const looseMask = (random) => ({
  images: images(50, 150, (row, at) =>
    at < 60 ? random.normal() * (row < 10 ? 2 : 1) : Number(random.uniform() < 0.1),
  ),
  covariates: { group: groups(10, 40) },
});

const blockedSites = (random) => ({
  images: images(
    60,
    150,
    (row) => 5 * Math.floor(row / 15) + random.normal() * (row % 15 < 3 ? 2 : 1),
  ),
  covariates: {
    site: range(60).map((row) => `s${Math.floor(row / 15)}`),
    group: range(60).map((row) => (row % 15 < 3 ? 'b' : 'a')),
  },
});

function adjustedForImage(random) {
  const density = images(50, 60, () => random.normal());
  return {
    images: images(
      50,
      60,
      (row, at) => 3 * density[row][at] + random.normal() * (row < 10 ? 2 : 1),
    ),
    imageCovariates: { density },
    covariates: { group: groups(10, 40) },
  };
}

function skewedDose(random) {
  return {
    images: images(28, 150, () => Math.max(0, random.normal() - 1)),
    covariates: { dose: range(28).map(() => Math.exp(random.normal())) },
  };
}

function randomSlopes(random, people = 20) {
  const rows = range(people * 4);
  const slopes = images(people, 60, () => random.normal());
  return {
    images: images(
      rows.length,
      60,
      (row, at) => random.normal() + slopes[row >> 2][at] * (row % 4),
    ),
    covariates: {
      person: rows.map((row) => `p${row >> 2}`),
      years: rows.map((row) => row % 4),
      change: rows.map((row) => (row % 4) * Number(row < rows.length / 2)),
    },
  };
}

describe('with no effect', () => {
  it.each([
    ['a small group has 1.3 times the noise', 'fwe', noisyGroup(10, 50, () => 1.3), {}],
    ['a small group has twice the noise', 'tfce', noisyGroup(8, 22, () => 2), {}],
    [
      'it has three times the noise in one part',
      'fwe',
      noisyGroup(10, 50, (at) => (at < 20 ? 3 : 1)),
      {},
    ],
    ['most patients come from a noisy site', 'fwe', noisySite, { formula: '~ site + group' }],
    ['the mask is loose', 'fwe', looseMask, {}],
    ['the sites are blocks', 'fwe', blockedSites, { blocks: 'site' }],
    ['signs are flipped as well', 'fwe', noisyGroup(10, 40, () => 2), { shuffle: 'both' }],
    ['an image explains most', 'fwe', adjustedForImage, { formula: '~ group + density' }],
    ['a small group has lesion maps', 'fdr', lesions(4, 60), {}],
    ['lesion maps get variance groups', 'fwe', lesions(8, 60), { varianceGroups: 'group' }],
    [
      'skewed maps meet a skewed covariate',
      'fdr',
      skewedDose,
      { formula: '~ dose', contrasts: 'dose' },
    ],
    [
      'people have slopes of their own',
      'fwe',
      randomSlopes,
      { formula: '~ person + years + change', contrasts: 'change', blocks: 'person' },
    ],
  ])('the default finds little where %s', async (_, correction, study, given) => {
    const rateOf = async (errors) => {
      const found = [];
      for (const seed of range(STUDIES)) {
        const options = { ...OPTIONS, ...given, correction, errors, seed };
        const { contrasts } = await fitGlm(study(new Random(3, seed)), options);
        found.push(Number(contrasts[0].corrected[correction].significant > 0));
      }
      return mean(found);
    };
    // A true rate of 0.05 passes 0.14 once in 350 runs.
    expect(await rateOf('auto')).toBeLessThan(0.14);
    expect(await rateOf('exchangeable')).toBeGreaterThan(0.14);
  });
});

it('slopes that differ between people at a few locations call for flips of whole blocks', async () => {
  const random = new Random(1);
  const study = randomSlopes(random, 60);
  study.images = study.images.map((image) =>
    Float64Array.from(range(600), (at) => (at < 3 ? image[at] : random.normal())),
  );
  const formula = '~ person + years + change';
  const options = { ...OPTIONS, formula, contrasts: 'change', blocks: 'person' };
  const [{ errors }] = (await fitGlm(study, options)).contrasts;
  expect(errors).toEqual({ procedure: 'robust', reason: expect.stringMatching(/some locations/) });
});

it('random slopes in too few people to allow for are refused', async () => {
  const options = {
    ...OPTIONS,
    formula: '~ person + years + change',
    contrasts: 'change',
    blocks: 'person',
  };
  await expect(fitGlm(randomSlopes(new Random(1), 6), options)).rejects.toThrow(
    /6 blocks are too few/,
  );
});

it('where nothing is amiss, the results are those of plain permutation', async () => {
  const study = { images: noiseImages(40, 2000), covariates: { group: groups(10, 30) } };
  expect(await fitGlm(study, OPTIONS)).toEqual(
    await fitGlm(study, { ...OPTIONS, errors: 'exchangeable' }),
  );
});

it('weights change what is tested and not what is reported, and come near the known variances', async () => {
  const noise = noiseImages(40, 2000);
  const study = {
    images: noise.map((image, row) => image.map((value) => value * (row < 10 ? 2 : 1))),
    covariates: { group: groups(10, 30) },
  };
  const [{ errors, maps, effect, se, stat }] = (await fitGlm(study, OPTIONS)).contrasts;
  const [plain] = (await fitGlm(study, { ...OPTIONS, errors: 'exchangeable' })).contrasts;
  expect({ effect, se, stat }).toEqual({ effect: plain.effect, se: plain.se, stat: plain.stat });
  expect(errors).toMatchObject({ procedure: 'weighted', reason: expect.stringMatching(/unequal/) });

  // Least squares on rows that are divided by their true standard deviations.
  const design = range(40).map((row) => (row < 10 ? [0.5, 0.5] : [1, 0]));
  const [known] = (
    await fitGlm({ images: noise }, { design, contrasts: { c: [0, 1] }, resamples: 0 })
  ).contrasts;
  expectClose(maps.height, known.z, 0.08);
});

it('FDR from resampled p finds a few strong locations among many', async () => {
  const study = { images: noiseImages(40, 5000), covariates: { group: groups(20, 20) } };
  for (const image of study.images.slice(0, 20)) for (const at of range(10)) image[at] += 4;
  const [{ p, corrected }] = (await fitGlm(study, { ...OPTIONS, pValues: 'resampled' })).contrasts;
  expect(Math.min(...p)).toBe(1 / OPTIONS.resamples);
  expect(Math.max(...corrected.fdr.p.subarray(0, 10))).toBeLessThanOrEqual(0.05);
  expect(corrected.fdr.significant).toBeLessThanOrEqual(12);
});

it('two null distributions, joined, give every score at least the p of each', () => {
  const random = new Random(1);
  const mapOf = (count, spread) => ({
    uncorrected: { p: Float64Array.of(1), logp: Float64Array.of(0) },
    familyWise: new Map([
      ['fwe', { nullMaxima: new Float64Array(count).map(() => spread * random.normal()) }],
    ]),
  });
  const pOf = (map, score) => new MaximumNull(map.familyWise.get('fwe').nullMaxima).p(score);
  for (const count of [200, 64]) {
    const pair = [mapOf(200, 1), mapOf(count, 2)];
    const joined = largerP(...pair);
    for (const score of range(80).map((at) => at / 10 - 4)) {
      const larger = Math.max(...pair.map((map) => pOf(map, score)));
      expect(pOf(joined, score)).toBeGreaterThanOrEqual(larger);
      expect(pOf(joined, score)).toBeLessThan(larger + 1 / 200);
    }
  }
});

it('binary maps are pointed to min-overlap, which leaves out the rare locations', async () => {
  const study = lesions(15, 15)(new Random(1));
  const { warnings } = await fitGlm(study, OPTIONS);
  expect(warnings).toEqual([expect.stringMatching(/binary.*"min-overlap"/)]);
  const fit = await fitGlm(study, { ...OPTIONS, minOverlap: 5 });
  const overlaps = range(150).map((at) => study.images.filter((image) => image[at]).length);
  expect(Array.from(fit.contrasts[0].stat, Number.isNaN)).toEqual(
    overlaps.map((count) => count < 5),
  );
  expect(fit.warnings).toEqual([]);
});
