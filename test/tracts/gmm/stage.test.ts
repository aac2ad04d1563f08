// The gmm estimator on files, and what it refuses.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fitVaryingImages, readImage, readTable, varyingCoefficient } from '../../../src/index.js';
import { mean, range } from '../../../src/math/vectors.js';
import { textColumn } from '../../../src/stats/design/table.js';
import { outputMap, outputPath, sample, scratch } from '../../support/files.js';
import { expectClose, noiseImages } from '../../support/numbers.js';
import { flags, voxtract } from '../../support/programs.js';
import { TINY_GRID, tinyStudy } from '../../support/studies.js';
import { QUIET } from './support.js';

const COMMON = {
  estimator: 'gmm',
  formula: '~ group + age',
  resamples: 200,
  ...QUIET,
  contrasts: { patients: 'group[patient] - group[control]' },
};
const TRACTS = { table: sample('tracts/participants.tsv'), profiles: sample('tracts/nodes.csv') };
const IMAGES = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
  mask: sample('group/mask.nii.gz'),
};

async function run(options, output = join(scratch(), 'out')) {
  return { output, summary: await varyingCoefficient({ ...COMMON, ...options, output }) };
}

async function variancesIn(output) {
  const table = await readTable(outputPath(output, 'variances'));
  return { ids: textColumn(table, 'id'), variances: textColumn(table, 'variance').map(Number) };
}

test('on the sample tracts it finds the planted lesion, in each metric and jointly', async () => {
  const { output, summary } = await run(TRACTS);
  const { global, tuning } = summary.results as never as Record<string, Record<string, never>[]>;
  expect(
    global.filter((row) => row.p_adjusted <= 0.05).map((row) => [row.tract, row.metric].join(' ')),
  ).toEqual(['CST_L fa+md', 'CST_L fa', 'CST_L md']);
  expect(tuning[0]).toHaveProperty('variance_model_df');
  const { variances } = await variancesIn(output);
  expect(variances.length).toBe(48 * 3 * 2);
  expect(mean(variances)).toBeCloseTo(1, 5);
  expect(summary.warnings).toEqual([]);
});

test('on the sample images it finds the planted region, and nothing else', async () => {
  const { output } = await run(IMAGES);
  const { data: truth } = await readImage(sample('group/truth-group.nii.gz'));
  const [p, effect] = await Promise.all(
    ['p_fwe', 'effect'].map((key) => outputMap(output, `patients.${key}`)),
  );
  const found = range(p.length).filter((voxel) => p[voxel] <= 0.05);
  expect(found.length).toBeGreaterThan(10);
  expect(found.filter((voxel) => !(truth[voxel] && effect[voxel] < 0))).toEqual([]);
});

test('files give what arrays give, with the variances by identifier', async () => {
  const { folder, images, lines } = await tinyStudy();
  const { output } = await run({
    table: join(folder, 'people.csv'),
    images: join(folder, '{id}.nii'),
  });
  const cells = lines.slice(1).map((line) => line.split(','));
  const covariates = { group: cells.map((row) => row[1]), age: cells.map((row) => Number(row[2])) };
  const fit = await fitVaryingImages({ ...TINY_GRID, images, covariates }, {
    formula: COMMON.formula,
    contrasts: COMMON.contrasts,
    resamples: 200,
    ...QUIET,
  } as never);
  for (const key of ['effect', 'se', 'stat', 'p'])
    expectClose(await outputMap(output, `patients.${key}`), fit.contrasts[0][key], 1e-5);
  const { ids, variances } = await variancesIn(output);
  expect(ids).toEqual(cells.map(([id]) => id));
  expectClose(variances, fit.variances, 1e-5);
});

test.each([
  [{}, /nothing to analyse/],
  [{ ...IMAGES, ...TRACTS }, /Both "profiles" and "images"/],
  [{ ...IMAGES, estimator: 'local-linear' }, /takes only profiles.*estimator: gmm/],
  [{ ...IMAGES, metrics: 'fa' }, /is for tract profiles/],
  [{ ...TRACTS, biasCorrection: true }, /gmm estimator does not take.*local-linear/],
  [
    { ...TRACTS, estimator: 'local-linear', momentWeight: 'spectral' },
    /does not take.*estimator: gmm/,
  ],
  [{ ...TRACTS, momentWeight: 'optimal' }, /pointwise/],
  [{ ...IMAGES, bandwidth: 0 }, /bandwidth/],
  [{ ...IMAGES, minObservations: 33 }, /can be tested nowhere/],
  [
    {
      table: sample('surface/visits.tsv'),
      images: sample('surface/{participant_id}_ses-{visit}_thickness.shape.gii'),
      formula: '~ group',
      subject: 'participant_id',
    },
    /shape\.gii holds values on vertices.*takes no surface/,
  ],
])('bad options are refused, and nothing is written: %#', async (options, message) => {
  const output = join(scratch(), 'out');
  await expect(run(options, output)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
  expect(existsSync(join(output, 'summary.json'))).toBe(false);
});

test.each([
  [{ formula: '~ lone', contrasts: { lone: 'lone' } }, /rests on one subject/],
  [{ subject: 'same' }, /nothing to resample/],
  [{ resamples: 100_000 }, /pass the limit/],
])('a design that cannot be resampled is refused: %#', async (options, message) => {
  const covariates = {
    lone: range(2001).map((scan) => Number(scan === 0)),
    same: range(2001).map(() => 'a'),
  };
  await expect(
    fitVaryingImages({ images: noiseImages(2001, 2), covariates }, options),
  ).rejects.toThrow(message);
});

test('the command gives exit 2 and one message', () => {
  const { status, stderr } = voxtract([
    'varying-coefficient',
    ...flags({ ...IMAGES, formula: '~ group', output: scratch() }),
  ]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/For images, use "estimator: gmm"/);
  expect(stderr).not.toMatch(/\n\s+at /);
});
