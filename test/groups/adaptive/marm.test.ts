import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fitGlm, fitMarm, marm, readImage, tensor } from '../../../src/index.js';
import { chiSquaredQuantile } from '../../../src/math/probability/distributions.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range } from '../../../src/math/vectors.js';
import { diagonal, outputMap, sample, scratch } from '../../support/files.js';
import { expectClose, noiseImages } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasPython, hasRealData, realData } from '../../support/requirements.js';

const COUNT = 40;
const covariates = {
  group: range(COUNT).map((row) => row % 2),
  age: [...noiseImages(1, COUNT, 8)[0]],
};
const MODEL = { formula: '~ group + age', contrasts: { c: 'group' }, resamples: 0 };
const fit = async (images, options = {}, space = {}) =>
  (await fitMarm({ images, covariates, ...space }, { ...MODEL, ...options })).contrasts[0];

test('three voxels worked by hand', async () => {
  const voxels = [
    [1, 2, 3, 2, 4, 3],
    [2, 1, 2, 3, 3, 5],
    [1, 3, 2, 8, 9, 7],
  ];
  const arrays = {
    images: range(6).map((row) => voxels.map((values) => values[row])),
    covariates: { g: [0, 0, 0, 1, 1, 1] },
  };
  const options = {
    formula: '~ g',
    preset: 'thesis',
    similarityScale: 4,
    scales: 2,
    scaleMaps: true,
    resamples: 0,
  } as const;
  const {
    contrasts: [{ maps }],
    warnings,
  } = await fitMarm(arrays, options);
  expectClose(
    [...maps.effect_scale0, ...maps.se_scale0],
    [1, 2, 6, 0.666667, 0.608581, 0.666667],
    1e-6,
  );
  expectClose(
    [...maps.effect_scale1, ...maps.se_scale1],
    [1.113839, 1.927018, 6, 0.596155, 0.566835, 0.666667],
    1e-6,
  );
  expectClose(
    [...maps.effect_scale2, ...maps.se_scale2],
    [1.2054, 1.854871, 6, 0.547301, 0.53073, 0.666667],
    1e-6,
  );
  const [frozen] = (await fitMarm(arrays, { ...options, similarityCovariance: 'first' })).contrasts;
  expectClose(
    [...frozen.effect, ...frozen.se],
    [1.222247, 1.845524, 6, 0.539158, 0.526407, 0.666667],
    1e-6,
  );
  expect(warnings.join()).toMatch(/nominal/);
});

test("the thesis preset's similarity scale is 32.0 for 60 subjects and 3 coefficients", () => {
  expectClose(
    [Math.log(60) * chiSquaredQuantile(0.95, 3), chiSquaredQuantile(0.95, 2)],
    [31.996, -2 * Math.log(0.05)],
    1e-5,
  );
});

test('a similarity scale near 0, or the same data everywhere, leaves scale 0', async () => {
  const images = noiseImages(COUNT, 9);
  const first = await fit(images, { scales: 0 });
  expectClose((await fit(images, { similarityScale: 1e-9 })).stat, first.stat, 1e-9);
  expectClose(
    (await fit(images.map(([value]) => Array(9).fill(value)))).stat,
    Array(9).fill(first.stat[0]),
    1e-6,
  );
});

test.each([
  [[9, 1, 1], 0.4771],
  [[9, 9, 1], 0.2309],
  [[9, 9, 9], 0.1178],
])('an infinite similarity scale is cone smoothing: %j', async (shape, ratio) => {
  const size = shape[0] * shape[1] * shape[2];
  const { maps } = await fit(
    noiseImages(COUNT, 1).map(([value]) => Array(size).fill(value)),
    { similarityScale: 1e12 },
    { shape },
  );
  expectClose([maps.neighbours[size >> 1] ** -0.5], [ratio], 1e-4);
});

test('thick slices are further away', async () => {
  const images = noiseImages(COUNT, 1).map(([value]) => Array(27).fill(value));
  const reach = async (thickness) =>
    (await fit(images, { scales: 1 }, { shape: [3, 3, 3], affine: diagonal(2, 2, thickness) })).maps
      .neighbours[13];
  expectClose([await reach(2), await reach(3)], [2.2 ** 2 / 1.24, 1.8 ** 2 / 1.16], 1e-9);
});

test('the statistic does not depend on the units of the images or the coding of the design', async () => {
  const images = noiseImages(COUNT, 25);
  const { stat } = await fit(images, {}, { shape: [5, 5] });
  const recoded = await fit(
    images.map((image) => image.map((value) => 1e4 + 1e-3 * value)),
    { formula: '~ group + I(100 * age + 3)' },
    { shape: [5, 5] },
  );
  expectClose(recoded.stat, stat, 1e-5);
});

test('smoothing only the tested coefficient is blind to the anatomy', async () => {
  const images = noiseImages(COUNT, 25);
  const rugged = images.map((image) => image.map((value, at) => value + 50 * (at % 3)));
  const { stat } = await fit(images, { coefficients: 'tested' });
  expectClose((await fit(rugged, { coefficients: 'group' })).stat, stat, 1e-5);
  expect((await fit(rugged)).maps.neighbours[12]).toBeLessThan(1.1);
  await expect(fit(images, { coefficients: 'age' })).rejects.toThrow(
    /tests group, which is not smoothed/,
  );
});

test('a sharp effect is found up to its edge, where the GLM finds little', async () => {
  const inside = (voxel) => voxel % 16 < 8;
  const arrays = {
    shape: [16, 8, 6],
    covariates,
    images: noiseImages(COUNT, 768).map((image, row) =>
      image.map((value, at) => value + (inside(at) ? 0.8 * covariates.group[row] : 0)),
    ),
  };
  const found = async (model) => {
    const { p } = (await model(arrays, { ...MODEL, resamples: 200 })).contrasts[0].corrected.fwe;
    return [inside, (voxel) => voxel % 16 > 9].map((region) =>
      mean(p.filter((_, voxel) => region(voxel)).map((own) => Number(own <= 0.05))),
    );
  };
  const [power, strays] = await found(fitMarm);
  const [plainPower] = await found(fitGlm);
  expect([power > 0.8, strays, plainPower < 0.2]).toEqual([true, 0, true]);
});

test('1 and 2 threads give the same p-values', async () => {
  const run = async (threads) =>
    fit(
      noiseImages(COUNT, 1000),
      { resamples: 600, correction: 'tfce', threads },
      { shape: [10, 10, 10] },
    );
  expect(await run(1)).toEqual(await run(2));
});

describe.runIf(hasPython('statsmodels'))('scale 0 against statsmodels', () => {
  const DESIGN =
    'import statsmodels.api as sm\nX = np.column_stack([np.ones(40), given["group"], given["age"]])\nY = np.array(given["images"], float)\n';

  test('least squares with HC0 errors, with and without gaps', async () => {
    for (const gap of [1, NaN]) {
      const images = noiseImages(COUNT, 6);
      images[3][2] = gap;
      const { effect, se } = await fit(images, { scales: 0 });
      const expected = python(
        `${DESIGN}fits = [sm.OLS(y, X, missing="drop").fit(cov_type="HC0") for y in Y.T]\nresult = [f.params[1] for f in fits] + [f.bse[1] for f in fits]`,
        { images, ...covariates },
      );
      expectClose([...effect, ...se], expected, 1e-6, 0);
    }
  });

  test.each([
    ['binomial', 'Binomial()', (value) => Number(value > 0)],
    ['probit', 'Binomial(sm.families.links.probit())', (value) => Number(value > 0)],
    ['poisson', 'Poisson()', (value) => Math.floor(Math.exp(1 + value / 2))],
    ['gamma', 'Gamma(sm.families.links.log())', Math.exp],
  ])(
    '%s, with the sandwich of the expected information; and smoothed, the same on the smoothed images',
    async (family, theirs, transform) => {
      const images = noiseImages(COUNT, 2).map((image) => image.map(transform));
      const first = await fit(images, { family, scales: 0 });
      const smoothed = await fit(images, { family, scales: 1, similarityScale: 1e12 });
      const expected = python(
        `${DESIGN}family = sm.families.${theirs}
def fit(y):
    f = sm.GLM(y, X, family).fit(tol=1e-13)
    bread, scores = f.normalized_cov_params, f.model.score_obs(f.params, scale=1)
    return f.params[1], np.sqrt((bread @ scores.T @ scores @ bread)[1, 1]), f.scale
weights = np.array([1 / fit(Y[:, 0])[2], 0.2 / fit(Y[:, 1])[2]])
result = [*fit(Y[:, 0])[:2], *fit(Y @ weights / weights.sum())[:2]]`,
        { images, ...covariates },
      );
      expectClose(
        [first.effect[0], first.se[0], smoothed.effect[0], smoothed.se[0]],
        expected,
        1e-5,
      );
    },
  );

  test("two responses give Hotelling's calibration of the joint Wald test", async () => {
    const first = noiseImages(COUNT, 1);
    const second = noiseImages(COUNT, 1, 2);
    const measures = {
      a: first,
      b: second.map(([value], row) => [1e-3 * (value + first[row][0])]),
    };
    const [result] = (await fitMarm({ measures, covariates }, { ...MODEL, scales: 0 })).contrasts;
    const expected = python(
      `${DESIGN}from scipy.stats import f
solver = np.linalg.pinv(X)
effect, influence = solver[1] @ Y, solver[1][:, None] * (Y - X @ solver @ Y)
F = effect @ np.linalg.solve(influence.T @ influence, effect) * 38 / (2 * 39)
result = [effect[1], F, f.sf(F, 2, 38)]`,
      {
        images: range(COUNT).map((row) => [measures.a[row][0], measures.b[row][0]]),
        ...covariates,
      },
    );
    expectClose([result.maps.effect_b[0], result.stat[0], result.p[0]], expected, 1e-6, 0);
  });
});

test('a separated logistic fit is reported, and values outside the family are refused', async () => {
  const random = new Random(1);
  const images = covariates.group.map((group) => [group, Number(random.uniform() < 0.5)]);
  const { contrasts, warnings } = await fitMarm(
    { images, covariates },
    { ...MODEL, family: 'binomial', scales: 0, resamples: 200 },
  );
  expect([contrasts[0].stat[0], contrasts[0].corrected.fwe.p[0]]).toEqual([NaN, 1 / 200]);
  expect(warnings.join()).toMatch(/no statistic at 1 location: the fit did not converge/);
  await expect(fit(noiseImages(COUNT, 2), { family: 'poisson' })).rejects.toThrow(
    /poisson family needs values 0 or more/,
  );
});

test('tensor files are six responses, on the log scale', async () => {
  const folder = scratch();
  const table = sample('cohort/participants.tsv');
  const mask = sample('cohort/truth.nii.gz');
  await tensor({ table, mask, dwi: sample('cohort/{participant_id}/dwi.nii.gz'), output: folder });
  const output = join(folder, 'marm');
  const { results } = await marm({
    table,
    images: join(folder, 'tensor.tsv'),
    scales: 0,
    resamples: 0,
    output,
  });
  expect(results.contrasts['intercept'].df.numerator).toBe(6);
  const inside = (await readImage(mask)).data;
  const logs = await Promise.all(
    ['xx', 'yy', 'zz'].map(async (part) =>
      mean((await outputMap(output, `intercept.effect_${part}`)).filter((_, at) => inside[at])),
    ),
  );
  // The mean of the logarithms' diagonal is the log of the geometric mean diffusivity.
  expect(Math.abs(Math.exp(mean(logs)) / 0.65e-3 - 1)).toBeLessThan(0.15);
});

test.runIf(hasRealData())('the 2-D callosum study runs, and smooths', async () => {
  const output = scratch();
  await marm({
    table: realData('group-volumes/chung-autism-callosum/participants.csv'),
    images: '{file}',
    formula: '~ group + age',
    contrasts: 'group',
    resamples: 100,
    output,
  });
  expect(Math.max(...(await outputMap(output, 'group.neighbours')))).toBeGreaterThan(5);
});
