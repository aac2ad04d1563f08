// A stage and its function on arrays make the same checks, whatever their source.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as voxtract from '../../src/index.js';
import { Random } from '../../src/math/probability/random.js';
import { range } from '../../src/math/vectors.js';
import { diagonal, scratch } from '../support/files.js';

const ROWS = 24;
const NODES = 12;
const random = new Random(1);
const names = range(ROWS).map((row) => `s${row + 1}`);
const covariates = {
  id: names,
  group: range(ROWS).map((row) => (row % 2 ? 'patient' : 'control')),
  site: range(ROWS).map((row) => 1 + (row % 3)),
  age: range(ROWS).map((row) => (row === 4 ? undefined : 20 + random.below(40))),
  score: range(ROWS).map(() => random.normal()),
};
const values = range(ROWS).map(() =>
  Float64Array.from(range(NODES), (node) => Math.fround(1 + node / 4 + 0.05 * random.normal())),
);
// An exact zero, a scan that runs backwards, and a copy.
values[0][3] = 0;
values[7].reverse();
values[9] = values[8];

const csv = (columns) => {
  const rows = Object.values(columns)[0].map((_, row) =>
    Object.values(columns).map((column) => column[row] ?? ''),
  );
  return [Object.keys(columns), ...rows].map((cells) => `${cells.join(',')}\n`).join('');
};

const asOnArrays = (folder, warnings) =>
  warnings.map((message) => message.replace(join(folder, 'table.csv'), 'The covariate table'));

const MODEL = { formula: '~ group + site + age', id: 'id', where: 'id != "s24"' };

describe('on doubtful profiles', () => {
  const profiles = values.with(11, new Float64Array(NODES).fill(NaN));
  const cells = names.flatMap((name, row) => range(NODES).map((node) => [name, node, row]));
  const long = csv({
    subjectID: cells.map(([name]) => name),
    tractID: cells.map(() => 'CST'),
    nodeID: cells.map(([, node]) => node + 1),
    FA: cells.map(([, node, row]) => profiles[row][node]),
  });
  it.each([
    ['varyingCoefficient', 'fitVaryingCoefficient', { contrasts: 'group', resamples: 100 }],
    ['confidenceRegion', 'fitConfidenceRegion', { contrasts: 'group', resamples: 100 }],
    ['scalarOnImage', 'fitScalarOnImage', { outcome: 'score', method: 'ridge' }],
  ])('%s warns as %s does', async (stage, fit, given) => {
    const folder = scratch({ 'table.csv': csv(covariates), 'nodes.csv': long });
    const options = { ...MODEL, ...given };
    const summary = await voxtract[stage]({
      ...options,
      table: join(folder, 'table.csv'),
      profiles: join(folder, 'nodes.csv'),
      output: join(folder, 'out'),
      report: false,
    });
    const { warnings, dropped } = await voxtract[fit](
      { tracts: { CST: { metrics: { FA: profiles } } }, covariates },
      options,
    );
    for (const topic of [
      /no profile/,
      /missing "age"/,
      /exact 0/,
      /reversed/,
      /identical/,
      /slope/,
    ])
      expect(warnings).toContainEqual(expect.stringMatching(topic));
    expect(warnings).toEqual(asOnArrays(folder, summary.warnings));
    expect(dropped.map(({ id }) => id)).toEqual(['s5', 's12', 's24']);
  });
});

describe('on doubtful images', () => {
  const visits = { ...covariates, participant_id: names.map((_, row) => `p${row >> 1}`) };
  delete visits.id;
  it.each([
    ['glm', 'fitGlm', /Identifiers repeat/],
    ['marm', 'fitMarm', /Identifiers repeat/],
    ['gee', 'fitGee', /exactly 0/],
  ])('%s warns as %s does', async (stage, fit, topic) => {
    const folder = scratch({ 'table.csv': csv(visits) });
    const space = { shape: [4, 3, 1], affine: diagonal(2) };
    const images = join(folder, 'images.nii');
    const data = Float32Array.from(values.flatMap((row) => [...row]));
    await voxtract.writeImage(images, { ...space, shape: [...space.shape, ROWS], data });
    const options = { formula: '~ group + site', contrasts: 'group', resamples: 100 };
    const summary = await voxtract[stage]({
      ...options,
      images,
      match: 'order',
      table: join(folder, 'table.csv'),
      output: join(folder, 'out'),
      report: false,
    });
    const { warnings } = await voxtract[fit](
      { ...space, images: values, covariates: visits },
      options,
    );
    expect(warnings).toContainEqual(expect.stringMatching(topic));
    expect(warnings.toSorted()).toEqual(asOnArrays(folder, summary.warnings).toSorted());
  });
});

it('a program may reuse its arrays as soon as the call returns', async () => {
  const options = { formula: '~ group', resamples: 0 };
  const expected = await voxtract.fitGlm({ images: values, covariates }, options);
  const images = values.map((row) => row.slice());
  const fitting = voxtract.fitGlm({ images, covariates }, options);
  for (const row of images) row.fill(1);
  expect(await fitting).toEqual(expected);
});

it('a metric with no values is refused where the maps that come back would shift', async () => {
  const metrics = { MD: values.map((row) => row.map(() => NaN)), FA: values };
  await expect(
    voxtract.fitConfounders({ tracts: { CST: { metrics } }, covariates }, { formula: '~ group' }),
  ).rejects.toThrow(/No scan has a value of "MD" of "CST"/);
});
