import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import {
  confounders,
  imageOnScalar,
  instrumental,
  jointModel,
  readImage,
  readTable,
  scalarOnImage,
  writeImage,
} from '../../src/index.js';
import { dot, mean, range } from '../../src/math/vectors.js';
import { textColumn } from '../../src/stats/design/table.js';
import { outputPath, sample, scratch } from '../support/files.js';
import { expectClose } from '../support/numbers.js';
import { hasRealData, realData } from '../support/requirements.js';

const GROUP = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
};
const CAUSAL = {
  table: sample('causal/participants.tsv'),
  profiles: sample('causal/profiles.csv'),
};
const JOINT = {
  ...CAUSAL,
  visits: sample('causal/visits.tsv'),
  score: 'memory',
  followUp: 'years',
  event: 'converted',
};

async function run(stage, options) {
  const output = join(scratch(), 'out');
  const summary = await stage({ report: false, threads: 1, ...options, output });
  const path = (key) => outputPath(output, key);
  return {
    ...summary,
    path,
    column: async (key, name) => textColumn(await readTable(path(key)), name).map(Number),
  };
}

it('a saved model predicts for one subject as for all, whichever way their image is stored', async () => {
  const model = (
    await run(scalarOnImage, {
      ...GROUP,
      outcome: 'age',
      formula: '~ site * group',
      components: 2,
      folds: 0,
    })
  ).path('model');
  const all = await (
    await run(scalarOnImage, { ...GROUP, model })
  ).column('predictions', 'predicted');
  const folder = scratch({
    'new.csv': 'id,group,site\nnew,patient,north\n',
    'odd.csv': 'id,group,site\nnew,patient,moon\n',
  });
  const { shape, affine, data } = await readImage(sample('group/sub-02_FA.nii.gz'));
  await writeImage(join(folder, 'new.nii'), {
    shape,
    affine: affine.map(([x, y, z, origin]) => [-x, y, z, origin + x * (shape[0] - 1)]),
    data: data.map((_, at) => data[at + shape[0] - 1 - 2 * (at % shape[0])]),
  });
  const options = { model, table: join(folder, 'new.csv'), images: join(folder, '{id}.nii') };
  expectClose(
    await (await run(scalarOnImage, options)).column('predictions', 'predicted'),
    [all[1]],
    1e-6,
  );
  await expect(run(scalarOnImage, { ...options, table: join(folder, 'odd.csv') })).rejects.toThrow(
    /line 2: the model has not seen "moon"/,
  );
  await expect(
    run(scalarOnImage, {
      model,
      table: sample('tracts/participants.tsv'),
      profiles: sample('tracts/nodes.csv'),
    }),
  ).rejects.toMatchObject({ name: 'InputError' });
  writeFileSync(model, readFileSync(model).subarray(0, -9));
  await expect(run(scalarOnImage, options)).rejects.toThrow(/model.json is damaged/);
});

it('profiles of several tracts and metrics tell the groups apart', async () => {
  const { results } = await run(scalarOnImage, {
    table: sample('tracts/participants.tsv'),
    profiles: sample('tracts/nodes.csv'),
    outcome: 'group',
    method: 'total-variation',
  });
  expect(results.held_out.auc).toBeGreaterThan(0.75);
});

it("each adjusted volume is its row's image, less the factor's least-squares part", async () => {
  const { path, column } = await run(confounders, {
    ...GROUP,
    mask: sample('group/mask.nii.gz'),
    formula: '~ group',
    factors: 1,
    adjusted: true,
  });
  const table = await readTable(GROUP.table);
  const groups = textColumn(table, 'group');
  const images = await Promise.all(
    textColumn(table, 'participant_id').map((id) => readImage(sample(`group/${id}_FA.nii.gz`))),
  );
  const mask = await readImage(sample('group/mask.nii.gz'));
  const adjusted = await readImage(path('adjusted'));
  expect(adjusted.shape).toEqual([...mask.shape, 32]);

  // Frisch and Waugh: beside group, the factor has the slope of its part within the groups.
  const factor = await column('table', 'factor1');
  const within = factor.map(
    (score, row) => score - mean(factor.filter((_, other) => groups[other] === groups[row])),
  );
  const voxels = range(mask.data.length).filter((voxel) => mask.data[voxel]);
  const slopes = voxels.map(
    (voxel) =>
      dot(
        within,
        images.map(({ data }) => data[voxel]),
      ) / dot(within, within),
  );
  // FA is below 1, so float32 and the table's rounded factor each cost about 1e-7 at most.
  for (const [row, { data }] of images.entries())
    expectClose(
      voxels.map((voxel) => adjusted.data[row * data.length + voxel]),
      voxels.map((voxel, at) => data[voxel] - slopes[at] * factor[row]),
      2e-7,
    );
});

it("the sample's invalid instrument is named", async () => {
  const { path } = await run(instrumental, { ...CAUSAL, outcome: 'score', candidates: 'RS*' });
  expect(readFileSync(path('roles'), 'utf8')).toMatch(/^rs1,confounder/m);
});

it.each([
  [scalarOnImage, GROUP, /Name the column to predict/],
  [scalarOnImage, { ...GROUP, outcome: 'aeg' }, /Did you mean "age"/],
  [scalarOnImage, { ...GROUP, outcome: 'participant_id' }, /must be one of two/],
  [scalarOnImage, { ...GROUP, outcome: 'age', formula: '~ age' }, /cannot be a covariate too/],
  [
    scalarOnImage,
    { ...GROUP, outcome: 'age', method: 'ridge', family: 'poisson' },
    /line 2 is not a count/,
  ],
  [scalarOnImage, { ...GROUP, outcome: 'age', folds: 0 }, /needs "components"/],
  [scalarOnImage, { ...GROUP, outcome: 'age', method: 'bilinear' }, /needs a matrix/],
  [scalarOnImage, { ...GROUP, outcome: 'age', method: 'features' }, /needs profiles/],
  [scalarOnImage, { ...GROUP, outcome: 'age', memory: '100MB' }, /needs about/],
  [scalarOnImage, { ...GROUP, ...CAUSAL, outcome: 'age' }, /either "images" or "profiles"/],
  [imageOnScalar, { ...GROUP, formula: '~ age + I(2 * age)' }, /combination of those before it/],
  [imageOnScalar, { ...GROUP, triangles: 5000 }, /at most 200 triangles/],
  [confounders, GROUP, /tests a mean/],
  [instrumental, { ...CAUSAL, outcome: 'score', candidates: 'snp*' }, /no column "snp\*"/],
  [jointModel, { ...JOINT, event: 'rs1' }, /line \d+: "rs1" is 2. Write 1 for an event/],
  [jointModel, { ...JOINT, score: 'memroy' }, /Did you mean "memory"/],
])('mistake %# is refused, and nothing is written', async (stage, options, message) => {
  const output = join(scratch(), 'out');
  await expect(stage({ ...options, output } as never)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
  expect(existsSync(output)).toBe(false);
});

it.runIf(hasRealData())('callosal FA says something of the PASAT score', async () => {
  const { results } = await run(scalarOnImage, {
    profiles: realData('tract-profiles/refund-ms/DTI.csv'),
    tracts: 'cca',
    where: 'case == 1',
    subject: 'ID',
    outcome: 'pasat',
  });
  expect(results.held_out.rmse).toBeLessThan(results.covariates_only.rmse);
});
