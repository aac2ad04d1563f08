// Closed forms, planted truths and invariances of the gmm estimator.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitVaryingImages } from '../../../src/index.js';
import { Random } from '../../../src/math/probability/random.js';
import { mean, range, sum } from '../../../src/math/vectors.js';
import { bump, dropNodes } from '../../../validation/simulator/tracts/tracts.js';
import { expectClose, forAllAsync, noiseImages } from '../../support/numbers.js';
import { column, fitTract, MODEL, QUIET, study, WEIGHTS } from './support.js';

const fitImages = async (arrays, options = {}) =>
  (await fitVaryingImages(arrays, { ...MODEL, resamples: 0, ...options } as never)).contrasts[0];

test('coefficients that are linear in position are recovered exactly, in any mask', () =>
  forAllAsync(
    fc.record({
      shape: fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 3, maxLength: 3 }),
      seed: fc.nat(1000),
      bandwidth: fc.constantFrom(undefined, 0.5, 1.5, 3, 1e6),
      momentWeight: fc.constantFrom(...WEIGHTS),
    }),
    async ({ shape: [across, along, up], seed, ...options }) => {
      const { covariates, random } = study(12, 2, seed);
      const voxels = range(across * along * up);
      const truth = voxels.map(
        (voxel) =>
          1 +
          0.5 * (voxel % across) +
          0.25 * (Math.floor(voxel / across) % along) +
          2 * Math.floor(voxel / across / along),
      );
      const mask = voxels.map((voxel) => Number(voxel === 0 || random.uniform() < 0.6));
      const images = covariates.age.map((age, scan) =>
        truth.map((value) => 2 - value + age + covariates.patient[scan] * value),
      );
      const { effect } = await fitImages(
        { shape: [across, along, up], mask, images, covariates },
        options,
      );
      expectClose(
        effect,
        truth.map((value, voxel) => (mask[voxel] ? value : NaN)),
        1e-5,
      );
    },
    40,
  ));

test.each(WEIGHTS)(
  'with a mean alone and no smoothing, the %s weight gives the mean and its standard error',
  async (momentWeight) => {
    const rows = noiseImages(15, 6);
    const { local } = await fitTract(
      { rows, covariates: {} },
      { formula: '~ 1', contrasts: undefined, bandwidth: 0.5, momentWeight },
    );
    const byNode = range(6).map((node) => rows.map((row) => row[node]));
    const squares = (values, centre) => sum(values.map((value) => (value - centre) ** 2));
    expectClose(column(local, 'effect'), byNode.map(mean), 1e-9);
    expectClose(
      column(local, 'se'),
      byNode.map((values) => Math.sqrt(squares(values, mean(values)) / (14 * 15))),
      1e-9,
    );
    expectClose(
      column(local, 'stat'),
      byNode.map((values) => sum(values) ** 2 / squares(values, 0)),
      1e-9,
    );
  },
);

test.each(WEIGHTS)(
  'the p of the %s weight is that of fitting every flip of the data anew',
  async (momentWeight) => {
    const { rows, covariates } = study(7, 6, 5);
    const options = { formula: '~ 0 + age', contrasts: undefined, bandwidth: 2.5, momentWeight };
    const all = [];
    for (const flip of range(64)) {
      const images = rows.map((row, scan) => row.map((own) => ((flip >> scan) & 1 ? -own : own)));
      all.push((await fitImages({ images, covariates }, options)).stat.map(Math.abs));
    }
    const share = (reach) =>
      range(6).map((at) => mean(all.map((own) => Number(reach(own, at) >= all[0][at]))));
    const { p, corrected } = await fitImages(
      { images: rows, covariates },
      { ...options, resamples: 128 },
    );
    expectClose(
      p,
      share((own, at) => own[at]),
      1e-9,
    );
    expectClose(
      corrected.fwe.p,
      share((own) => Math.max(...own)),
      1e-9,
    );
  },
);

test.each(WEIGHTS)('an image of one line equals a tract, with the %s weight', async (weight) => {
  const data = study(30, 40, 6, Math.cos);
  dropNodes(data.rows, 0.1, data.random);
  const options = { momentWeight: weight, resamples: 200 };
  const { local } = await fitTract(data, options);
  const { effect, se, stat, p } = await fitImages({ ...data, images: data.rows }, options);
  expectClose(effect, column(local, 'effect'), 1e-4);
  expectClose(se, column(local, 'se'), 1e-4);
  expectClose(
    stat.map((own) => own * own),
    column(local, 'stat'),
    1e-3,
  );
  expectClose(p, column(local, 'p'), 1e-9);
});

test.each(WEIGHTS)('the order of the axes changes nothing, with the %s weight', async (weight) => {
  const { rows, covariates } = study(24, 120, 7, Math.cos);
  // From 6×5×4 to 4×6×5, with the old first axis reversed.
  const turn = (values) =>
    range(120).map(
      (at) => values[5 - (Math.floor(at / 4) % 6) + 6 * Math.floor(at / 24) + 30 * (at % 4)],
    );
  const mask = range(120).map((voxel) => Number(voxel % 11 !== 0));
  const options = { momentWeight: weight, bandwidth: 2.2 };
  const first = await fitImages({ shape: [6, 5, 4], mask, images: rows, covariates }, options);
  const second = await fitImages(
    { shape: [4, 6, 5], mask: turn(mask), images: rows.map(turn), covariates },
    options,
  );
  for (const map of ['effect', 'se', 'stat']) expectClose(second[map], turn(first[map]), 1e-4);
});

test.each(WEIGHTS)(
  'nor do units, coding and the order of the scans, with the %s weight',
  async (momentWeight) => {
    const data = study(30, 30, 8, Math.cos);
    const { patient, age } = data.covariates;
    const first = await fitTract(data, { momentWeight });
    const second = await fitTract(
      {
        rows: data.rows.map((row) => row.map((value) => 1e-4 * value)).reverse(),
        covariates: {
          patient: patient.map((own) => 1 - own).reverse(),
          age: age.map((own) => 15000 + 3650 * own).reverse(),
        },
      },
      { momentWeight, formula: '~ age + patient' },
    );
    for (const [name, factor] of Object.entries({ effect: -1e4, se: 1e4, stat: 1 }))
      expectClose(
        column(second.local, name).map((value) => factor * value),
        column(first.local, name),
        1e-6,
      );
  },
);

test('scans of one subject count once: copies leave the statistic as it was', async () => {
  const rows = noiseImages(12, 8);
  const options = { ...QUIET, bandwidth: 2, resamples: 200 } as never as object;
  const once = await fitVaryingImages({ images: rows }, options);
  const twice = await fitVaryingImages(
    { images: [...rows, ...rows], covariates: { person: [...range(12), ...range(12)] } },
    { ...options, subject: 'person' },
  );
  for (const map of ['effect', 'se', 'stat', 'p'])
    expectClose(twice.contrasts[0][map], once.contrasts[0][map], 1e-5);
});

test('planted variances and a planted bump are found, more precisely than by least squares', async () => {
  const truth = (position) => 2.5 * bump(position, 0.7, 0.08);
  const data = study(200, 41, 9, truth);
  dropNodes(data.rows, 0.1, new Random(1));
  const { local, global, variances } = await fitTract(data, { resamples: 500 });
  const level = mean(data.spreads.map((spread) => spread ** 2));
  const errors = variances.map(({ variance }, scan) =>
    Math.abs(Math.log((variance * level) / data.spreads[scan] ** 2)),
  );
  expect(mean(errors)).toBeLessThan(0.15);
  expect(global[0].p).toBe(1 / 500);
  const found = local.filter((row) => row.p_fwe <= 0.05).map(({ node }) => (node - 1) / 40);
  expect(found).toContain(0.7);
  expect(found.filter((position) => Math.abs(position - 0.7) > 0.2)).toEqual([]);
  expect(
    local.filter((row, at) => row.lower > truth(at / 40) || row.upper < truth(at / 40)),
  ).toEqual([]);
  // With a log-normal SD the ratio tends to exp(-1/2), before the smoothers differ.
  const plain = await fitTract(data, { estimator: 'local-linear' });
  expect(mean(column(local, 'se')) / mean(column(plain.local, 'se'))).toBeLessThan(0.75);
});

test('where a whole group is missing, its contrast has no estimate and the others do', async () => {
  const { rows, covariates } = study(24, 12, 10);
  rows.forEach((row, scan) => covariates.patient[scan] && (row[4] = NaN));
  const { contrasts, warnings, n } = await fitVaryingImages({ images: rows, covariates }, {
    ...MODEL,
    contrasts: { patient: 'patient', age: 'age' },
    resamples: 200,
  } as never);
  expect([n[4], contrasts[0].effect[4], contrasts[0].p[4]]).toEqual([12, NaN, 1]);
  expect(contrasts[0].effect.filter(Number.isFinite).length).toBe(11);
  expect(contrasts[1].effect.every(Number.isFinite)).toBe(true);
  expect(warnings.join()).toMatch(/"patient" has p = 1 at 1 location/);
});

test('a singular weight falls back on least squares, and says so', async () => {
  const { covariates } = study(12, 2, 11);
  const images = covariates.patient.map((own) => [own, 2 * own, 3 * own]);
  const { warnings, contrasts } = await fitVaryingImages({ images, covariates }, {
    ...MODEL,
    momentWeight: 'spectral',
    resamples: 0,
    zeros: 'data',
  } as never);
  expect(warnings.join()).toMatch(/spectral weight is singular at 3 voxels/);
  expectClose(contrasts[0].effect, [1, 2, 3], 1e-9);
});
