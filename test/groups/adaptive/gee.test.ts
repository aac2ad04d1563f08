import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { fitGee, fitMagee, fitMarm } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { range } from '../../../src/math/vectors.js';
import { signedRankDistance } from '../../../src/methods/groups/shared/model/adaptive-smoothing/signed-rank.js';
import { correlatedVisits, visitSchedule } from '../../../validation/simulator/longitudinal.js';
import { expectClose, noiseImages } from '../../support/numbers.js';
import { python } from '../../support/programs.js';
import { hasGeepack, hasPython } from '../../support/requirements.js';

const random = new Random(1);
const covariates = { ...visitSchedule(30, random) };
const images = correlatedVisits(covariates, () =>
  Float64Array.from(range(9), () => random.normal()),
);
const MODEL = {
  formula: '~ time + group',
  contrasts: { c: 'time' },
  subject: 'subject',
  time: 'time',
  resamples: 0,
};
const fit = async (model, options = {}, arrays = {}) =>
  (await model({ images, covariates, ...arrays }, { ...MODEL, ...options })).contrasts[0];

test
  .runIf(hasGeepack())
  .each(['independence', 'exchangeable', 'ar1', 'unstructured', 'm-dependent'] as const)(
  '%s equals geepack',
  async (correlation) => {
    const scans = images.map((image, row) => [row === 6 ? NaN : image[0]]);
    const {
      contrasts: [{ effect, se }],
      maps,
    } = await fitGee({ images: scans, covariates }, { ...MODEL, correlation, sandwich: 'plain' });
    const script = `suppressMessages(library(geepack))
d <- na.omit(read.csv(file("stdin")))
lags <- unlist(lapply(split(d$visit, d$subject), function(v) if (length(v) > 1) as.vector(dist(v))))
control <- geese.control(epsilon = 1e-13, maxit = 500)
f <- if ("${correlation}" == "m-dependent") geese(y ~ time + group, id = subject, data = d, corstr = "userdefined", zcor = cbind(lags == 1) + 0, control = control) else
  geese(y ~ time + group, id = subject, waves = visit, data = d, corstr = "${correlation}", control = control)
cat(format(c(f$beta[2], sqrt(f$vbeta[2, 2]), f$gamma, f$alpha), digits = 15))`;
    const rows = scans.map(([y], row) =>
      [
        y,
        Number(covariates.subject[row].slice(4)),
        covariates.visit[row],
        covariates.time[row],
        covariates.group[row],
      ].join(),
    );
    const expected = execFileSync('Rscript', ['-e', script], {
      input: ['y,subject,visit,time,group', ...rows, ''].join('\n'),
      encoding: 'utf8',
    });
    const nuisance = Object.entries(maps).flatMap(([key, [value]]) =>
      key === 'flags' ? [] : [value],
    );
    expectClose(
      [effect[0], se[0], ...nuisance],
      expected.trim().split(/\s+/).map(Number),
      1e-6,
      0.01,
    );
  },
);

test.runIf(hasPython('statsmodels'))(
  "the Mancl-DeRouen errors and the score test equal statsmodels'",
  async () => {
    const options = { correlation: 'independence' };
    const corrected = await fit(fitGee, options);
    const score = await fit(fitGee, { ...options, test: 'score' });
    const expected = python(
      `import pandas, statsmodels.api as sm
d = pandas.DataFrame(given)
full, null = [sm.GEE.from_formula(f, "subject", d) for f in ("y ~ time + group", "y ~ group")]
test = full.compare_score_test(null.fit())
result = [full.fit(cov_type="bias_reduced").bse["time"], test["statistic"], test["p-value"]]`,
      { ...covariates, y: images.map(([value]) => value) },
    );
    expectClose([corrected.se[0], score.stat[0] ** 2, score.p[0]], expected, 1e-6, 0);
  },
);

test('the order of the rows does not matter, and continuous time at even steps is AR(1)', async () => {
  const expected = await fit(fitGee, { correlation: 'ar1' });
  const reversed = Object.fromEntries(
    Object.entries(covariates).map(([name, values]) => [name, values.toReversed()]),
  );
  expectClose(
    (
      await fit(
        fitGee,
        { correlation: 'ar1' },
        { images: images.toReversed(), covariates: reversed },
      )
    ).stat,
    expected.stat,
    1e-6,
  );
  expectClose(
    (await fit(fitGee, { correlation: 'continuous-ar1', time: 'visit' })).stat,
    expected.stat,
    1e-6,
  );
});

test("magee's scale 0 is gee, and with one visit each it is marm", async () => {
  expectClose(
    (await fit(fitMagee, { scaleMaps: true })).maps.stat_scale0,
    (await fit(fitGee)).stat,
    1e-9,
  );
  const alone = { covariates: { ...covariates, subject: range(images.length) } };
  const [linear] = (
    await fitMarm(
      { images, ...alone },
      { formula: MODEL.formula, contrasts: MODEL.contrasts, resamples: 0, residualsAt: 'centre' },
    )
  ).contrasts;
  expectClose((await fit(fitMagee, { sandwich: 'plain' }, alone)).stat, linear.stat, 1e-6);
});

test('listing every term is smoothing all', async () => {
  expectClose(
    (await fit(fitMagee, { coefficients: ['intercept', 'time', 'group'] })).stat,
    (await fit(fitMagee)).stat,
    1e-9,
  );
});

test('the signed-rank distance equals its double sum, ties included', () => {
  const differences = noiseImages(1, 12)[0].map((value) => Math.round(2 * value + 1));
  const subjects = range(12).map((row) => row >> 1);
  const ranks = differences.map((own) =>
    differences.reduce((sum, other) => sum + Math.sign(own - other) + Math.sign(own + other), 0),
  );
  const sums = range(6).map((subject) => ranks[2 * subject] + ranks[2 * subject + 1]);
  expectClose(
    [signedRankDistance(differences, subjects)],
    [sums.reduce((a, b) => a + b) ** 2 / Math.hypot(...sums) ** 2],
    1e-12,
  );
  expect(signedRankDistance(new Float64Array(12), subjects)).toBe(0);
});

test('signs are flipped by subject', async () => {
  const few = Object.fromEntries(
    Object.entries(covariates).map(([name, values]) => [name, values.slice(0, 20)]),
  );
  expect(
    (await fit(fitGee, { resamples: 5000 }, { images: images.slice(0, 20), covariates: few }))
      .resampling,
  ).toMatchObject({ count: 2 ** 8, blocks: 'whole' });
});

test('what cannot be ordered or resampled is refused', async () => {
  const unnamed = { images: [[1], [2], [4], [3]], covariates: { x: [1, 2, 3, 5] } };
  await expect(fitGee(unnamed, { formula: '~ x' })).rejects.toThrow(/name its column in "subject"/);
  await expect(fit(fitGee, { correlation: 'ar1', time: 'group' })).rejects.toThrow(
    /lines 1 and 2: one subject's scans are not at different/,
  );
  await expect(
    fit(fitMagee, { similarity: 'signed-rank', contrasts: { c: 'intercept' }, resamples: 100 }),
  ).rejects.toThrow(/tests the mean level/);
});
