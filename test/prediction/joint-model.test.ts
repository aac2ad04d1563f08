import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { fitJointModel } from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { concordance } from '../../src/methods/prediction/joint-model/model/image-bases.js';
import { posteriorOf } from '../../src/methods/prediction/joint-model/model/posterior.js';
import { hasRPackage } from '../../validation/peers.js';
import {
  JOINT_DESIGNS,
  jointStudy,
  RESCAN,
  rescannedStudy,
} from '../../validation/simulator/prediction/joint-study.js';
import { meanSquaredGap } from '../../validation/simulator/responses.js';
import { expectClose } from '../support/numbers.js';
import { present } from '../support/requirements.js';

const study = () => jointStudy(JOINT_DESIGNS.b, 200, new Random(1));
const fit = (arrays, options = {}) =>
  fitJointModel(arrays, {
    score: 'y',
    followUp: 'end',
    event: 'event',
    formula: '~ z',
    folds: 0,
    threads: 1,
    ...options,
  });
const frame = (columns) =>
  `data.frame(${Object.entries(columns).map(([name, values]: [string, number[]]) => `${name} = c(${values.join(',\n')})`)})`;
const ALL = { scoreComponents: 9, hazardComponents: 9 };

it
  .runIf(present('R with survival and nlme', ['survival', 'nlme'].every(hasRPackage)))
  .each(['intercept', 'slope'])(
  'without an association it is a mixed model and a Cox model: random %s',
  async (random) => {
    const arrays = study();
    const noise = new Random(2);
    const { visits, covariates, images } = arrays;
    // Tied ends, with spread visits and slopes that differ.
    covariates.end = covariates.end.map((end) => 2 + Math.ceil(200 * end));
    const slopes = covariates.id.map(() => noise.normal());
    visits.time = visits.id.map((_, at) => at % 3);
    visits.y = visits.y.map((y, at) => y + slopes[visits.id[at]] * visits.time[at]);
    const script = `library(survival); library(nlme)
people <- ${frame(covariates)}; people$x <- matrix(c(${images.join(',\n')}), ncol = 9, byrow = TRUE)
visits <- ${frame(visits)}; visits$z <- people$z[visits$id + 1]; visits$x <- people$x[visits$id + 1, ]
mixed <- lme(y ~ z + time + x, random = ~ ${random === 'slope' ? 'time' : 1} | id, data = visits, method = 'ML')
cox <- coxph(Surv(end, event) ~ z + x, people, ties = 'breslow')
cat(format(c(fixef(mixed)[-1], coef(cox), mixed$sigma^2, getVarCov(mixed)[1], cox$concordance['concordance']), digits = 10))`;
    const theirs = execFileSync('Rscript', ['-'], { input: script, encoding: 'utf8' })
      .trim()
      .split(/\s+/)
      .map(Number);
    const { maps, tables } = await fit(arrays, { ...ALL, basis: 'pca', association: 0, random });
    const of = (name) => tables.coefficients.find(({ quantity }) => quantity === name).estimate;
    const subjects = covariates.end.map((followUp, at) => ({
      followUp,
      event: covariates.event[at],
    }));
    const agreement = concordance(
      subjects as never,
      Float64Array.from(tables.risks, ({ fitted }) => Number(fitted)),
      new Int32Array(200),
    );
    expectClose(
      [
        of('score: z'),
        of('score: time'),
        ...maps.score,
        of('hazard: z'),
        ...maps.hazard,
        of('variance: noise'),
        of('variance: level'),
        agreement,
      ],
      theirs,
      3e-3,
    );
  },
);

it("a subject's likelihood is the integral over their level and slope", () => {
  const subject = {
    times: Float64Array.of(0, 1),
    scores: Float64Array.of(0.3, 1.4),
    followUp: 2,
    event: 1,
    laterScans: [0.8],
  };
  const parameters = {
    levels: Float64Array.of(0.1),
    risks: Float64Array.of(-0.5),
    shifts: [Float64Array.of(0, 0.25)],
    slope: 0.4,
    covariance: [1, 0.2, 0.25] as [number, number, number],
    noise: 0.3,
    association: 0.7,
    eventTimes: Float64Array.of(0.5, 2, 3),
    steps: Float64Array.of(0.2, 0.3, 9),
  };
  const normal = (error, variance) =>
    Math.exp(-(error ** 2) / 2 / variance) / Math.sqrt(2 * Math.PI * variance);
  const grid = range(301).map((at) => (at - 150) / 25);
  let integral = 0;
  for (const level of grid)
    for (const slope of grid) {
      const hazard = (time, step) =>
        step * Math.exp(-0.5 + 0.7 * (level + slope * time + (time > 0.8 ? 0.25 : 0)));
      const prior = normal(level - 0.1, 1) * normal(slope - 0.2 * (level - 0.1), 0.21);
      integral +=
        (prior *
          normal(0.3 - level, 0.3) *
          normal(0.75 - level - slope, 0.3) *
          hazard(2, 0.3) *
          Math.exp(-hazard(0.5, 0.2) - hazard(2, 0.3))) /
        625;
    }
  expect(posteriorOf(subject, 0, parameters).logLikelihood).toBeCloseTo(Math.log(integral), 4);
});

it('partial least squares finds a map that three principal components miss, and all nine of either agree', async () => {
  const fits = [];
  for (const options of [
    { folds: 2 },
    { basis: 'pca', scoreComponents: 3, hazardComponents: 3 },
    ALL,
    { ...ALL, basis: 'pca' },
  ])
    fits.push(await fit(study(), options));
  const [partial, principal] = fits.map(
    ({ maps }) => 9 * meanSquaredGap(maps.score, JOINT_DESIGNS.b.score),
  );
  expect([partial < 0.25, principal > 1.8, fits[0].results.held_out_concordance > 0.7]).toEqual([
    true,
    true,
    true,
  ]);
  expect(Math.abs(fits[0].results.association - 2)).toBeLessThan(0.6);
  expectClose(fits[2].maps.total, fits[3].maps.total, 0.01);
});

const RESCANNED = { formula: '~ 1', scanTime: 'year', scoreComponents: 3, hazardComponents: 3 };

it.runIf(present('R with nlme', hasRPackage('nlme')))(
  'with a scan at each visit, the score has a mixed model with changing covariates',
  async () => {
    const arrays = rescannedStudy(100, new Random(3));
    const script = `visits <- ${frame(arrays.visits)}; visits$x <- matrix(c(${arrays.images.join(',\n')}), ncol = 3, byrow = TRUE)
cat(format(nlme::fixef(nlme::lme(y ~ time + x, random = ~ 1 | id, data = visits, method = 'ML'))[-(1:2)], digits = 10))`;
    const theirs = execFileSync('Rscript', ['-'], { input: script, encoding: 'utf8' })
      .trim()
      .split(/\s+/)
      .map(Number);
    expectClose((await fit(arrays, { ...RESCANNED, association: 0 })).maps.score, theirs, 1e-3);
  },
);

it('the hazard follows the latest scan, whatever the order of the rows', async () => {
  const arrays = rescannedStudy(500, new Random(4));
  const { maps, results, warnings } = await fit(arrays, { ...RESCANNED, basis: 'pca' });
  expectClose([...maps.score, results.association], [...RESCAN.score, RESCAN.association], 0.12);
  expect(warnings).toEqual([]);
  arrays.images.reverse();
  for (const column of Object.values(arrays.covariates)) column.reverse();
  expectClose((await fit(arrays, { ...RESCANNED, basis: 'pca' })).maps.total, maps.total, 1e-5);
  await expect(fit(arrays, { formula: '~ 1' })).rejects.toThrow(/several rows.*"scan-time"/);
});
