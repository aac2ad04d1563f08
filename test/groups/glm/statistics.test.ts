import { describe, expect, test } from 'vitest';
import { fitGlm } from '../../../src/index.js';
import { range } from '../../../src/math/vectors.js';
import { diagonal } from '../../support/files.js';
import { expectClose, noiseImages } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasPython } from '../../support/requirements.js';

const COUNT = 30;
const covariates = {
  group: range(COUNT).map((row) => (row % 5 < 2 ? 'patient' : 'control')),
  site: range(COUNT).map((row) => 'abc'[row % 3]),
  age: [...noiseImages(1, COUNT, 5)[0].map((value) => 50 + 10 * value)],
};
const fit = async (images, options, more = {}) =>
  fitGlm({ images, covariates, ...more }, { resamples: 0, ...options });

describe.runIf(hasPython('statsmodels', 'scipy'))('against statsmodels and SciPy', () => {
  test('t, F, effects and p, with gaps and an image covariate', async () => {
    const images = noiseImages(COUNT, 12).map((row) => row.map((value) => 1000 + value));
    const density = noiseImages(COUNT, 12, 2);
    images[3][0] = images[4][0] = images[9][5] = density[7][6] = NaN;
    const {
      n,
      contrasts: [t, f],
    } = await fit(
      images,
      {
        formula: '~ group * age + site + density',
        contrasts: { t: 'group[patient]:age + 2 * density', f: 'site' },
      },
      { imageCovariates: { density } },
    );
    const expected = python(
      `import pandas as pd, statsmodels.formula.api as smf
result = []
for y, density in zip(np.array(given["images"], float).T, np.array(given["density"], float).T):
    fit = smf.ols("y ~ group * age + site + density", pd.DataFrame(dict(given["covariates"], y=y, density=density))).fit(method="qr")
    t = fit.t_test("group[T.patient]:age + 2 * density")
    f = fit.f_test("site[T.b], site[T.c]")
    result.append([float(x) for x in (fit.nobs, t.effect, t.sd, t.tvalue, t.pvalue, f.fvalue, f.pvalue)])`,
      { images, density, covariates },
    );
    [n, t.effect, t.se, t.stat, t.p, f.stat, f.p].forEach((map, column) =>
      expectClose(
        map,
        expected.map((row) => row[column]),
        1e-6,
        0,
      ),
    );
  });

  test("variance groups give Welch's t and F", async () => {
    const images = noiseImages(COUNT, 8).map((row, at) =>
      row.map((value) => value * (1 + (at % 5) + (at % 3))),
    );
    const [t] = (await fit(images, { formula: '~ group', varianceGroups: 'group' })).contrasts;
    const [f] = (await fit(images, { formula: '~ site', varianceGroups: 'site' })).contrasts;
    const expected = python(
      `from scipy.stats import ttest_ind
from statsmodels.stats.oneway import anova_oneway
y, patient = np.array(given["images"]), np.array(given["group"]) == "patient"
anovas = [anova_oneway(column, np.array(given["site"]), use_var="unequal") for column in y.T]
result = [*ttest_ind(y[patient], y[~patient], equal_var=False), [a.statistic for a in anovas], [a.pvalue for a in anovas]]`,
      { images, ...covariates },
    );
    [t.stat, t.p, f.stat, f.p].forEach((map, index) => expectClose(map, expected[index], 1e-6, 0));
  });

  test("smoothing is SciPy's Gaussian, renormalised inside the mask", async () => {
    const images = noiseImages(3, 9 * 8 * 7);
    const mask = images[0].map((_, voxel) => Number(voxel % 7 !== 0));
    const { contrasts } = await fitGlm(
      { images, mask, shape: [9, 8, 7], affine: diagonal(2, 3, 4) },
      { smooth: 6, resamples: 0 },
    );
    const expected = python(
      `from scipy.ndimage import gaussian_filter
mask, y = np.reshape(given["mask"], (7, 8, 9)), np.mean(given["images"], 0).reshape(7, 8, 9)
blur = lambda a: gaussian_filter(a * 1.0, 6 / np.sqrt(8 * np.log(2)) / np.array([4, 3, 2]), mode="constant")
result = np.where(mask, blur(y * mask) / blur(mask), np.nan).ravel()`,
      { images, mask },
    );
    expectClose(contrasts[0].effect, expected, 1e-10);
  });
});

test('the one-sample t of 1, 2, 3 is √12, and the tails add to 1', async () => {
  const of = async (tail) =>
    (await fitGlm({ images: [[1], [2], [3]] }, { tail, resamples: 0 })).contrasts[0];
  const greater = await of('greater');
  const less = await of('less');
  const both = await of('both');
  const upper = 0.5 - Math.sqrt(12 / 14) / 2;
  expectClose(
    [greater.stat[0], greater.p[0], less.p[0], both.p[0]],
    [Math.sqrt(12), upper, 1 - upper, 2 * upper],
    1e-13,
  );
});

test('huge and perfect effects stay finite, and are significant', async () => {
  const images = noiseImages(COUNT, 3).map((row, at) =>
    row.map(
      (value, voxel) => Number(covariates.group[at] === 'patient') + [1e-12, 0, 1e3][voxel] * value,
    ),
  );
  const [result] = (
    await fit(images, { formula: '~ group', resamples: 200, correction: ['fdr', 'fwe', 'tfce'] })
  ).contrasts;
  for (const map of [
    result.stat,
    result.z,
    result.logp,
    result.corrected.fdr.logp,
    result.corrected.tfce.scores,
  ])
    expect(map.every(Number.isFinite)).toBe(true);
  expect(result.logp[0]).toBeGreaterThan(300);
  expect([...result.corrected.fwe.p.slice(0, 2)]).toEqual([1 / 200, 1 / 200]);
});

test('constant and untestable voxels have p = 1 and spoil no other', async () => {
  const clean = noiseImages(COUNT, 2);
  const images = clean.map((row, at) => [
    ...row,
    7,
    NaN,
    covariates.group[at] === 'patient' ? Infinity : row[0],
  ]);
  const options = { formula: '~ group', resamples: 100 };
  const spoilt = await fit(images, options);
  const expected = await fit(clean, options);
  expect([...spoilt.contrasts[0].corrected.fwe.p]).toEqual([
    ...expected.contrasts[0].corrected.fwe.p,
    1,
    1,
    1,
  ]);
  expect([...spoilt.contrasts[0].corrected.fdr.p]).toEqual([
    ...expected.contrasts[0].corrected.fdr.p,
    1,
    1,
    1,
  ]);
  expect(spoilt.warnings.join()).toMatch(/p = 1 at 1 location/);
});

test('a missing covariate drops its row only from a model that uses it', async () => {
  const more = { covariates: { ...covariates, age: covariates.age.with(4, NaN) } };
  expect((await fit(noiseImages(COUNT, 1), { formula: '~ age' }, more)).dropped).toEqual([
    { line: 5, reason: 'age is missing' },
  ]);
  expect((await fit(noiseImages(COUNT, 1), { formula: '~ group' }, more)).dropped).toEqual([]);
});
