import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { readImage, writeImage } from '../../src/index.js';
import { range } from '../../src/math/vectors.js';
import { sample, scratch, summaryIn } from '../support/files.js';
import { voxtract } from '../support/programs.js';
import { csv } from '../tracts/support.js';

const IDS = range(32).map((at) => `sub-${String(at + 1).padStart(2, '0')}`);
const imageOf = (id) => sample(`group/${id}_FA.nii.gz`);

/** A folder with copies of files, each under a new name. */
function folderOf(copies: [from: string, to: string][]) {
  const folder = scratch();
  for (const [from, to] of copies) {
    mkdirSync(dirname(join(folder, to)), { recursive: true });
    copyFileSync(from, join(folder, to));
  }
  return folder;
}

/** Writes a pipeline for `data`, runs it, and gives its last stage with that stage's summary. */
function initAndRun(folder, data) {
  const { status, stderr } = voxtract(['init', data], folder);
  expect(status, stderr).toBe(0);
  const text = readFileSync(join(folder, 'voxtract.yaml'), 'utf8');
  writeFileSync(join(folder, 'voxtract.yaml'), text.replace('resamples: 1000', 'resamples: 100'));
  expect(voxtract(['run', 'voxtract.yaml', '--no-report'], folder).status).toBe(0);
  const [name, stage] = Object.entries(parse(text).stages).at(-1);
  return { text, stage, summary: summaryIn(join(folder, 'results', name)) };
}

it('BIDS derivatives: the maps in standard space, with the participants above', () => {
  const folder = folderOf([
    [sample('group/participants.tsv'), 'study/participants.tsv'],
    ...IDS.slice(1).flatMap((id) =>
      ['T1w', 'MNI'].map((space) => [
        imageOf(id),
        `study/derivatives/dti/${id}/dwi/${id}_space-${space}_FA.nii.gz`,
      ]),
    ),
  ]);
  const { stage, summary } = initAndRun(folder, 'study/derivatives/dti');
  expect(stage).toMatchObject({
    images: 'study/derivatives/dti/{participant_id}/dwi/{participant_id}_space-MNI_FA.nii.gz',
    formula: '~ group + age + sex',
  });
  expect(summary.rows).toMatchObject({ used: 31, dropped: [{ id: 'sub-01' }] });
});

it("a TBSS stats folder: the skeleton, with FSL's design", async () => {
  const folder = folderOf([
    ...['mat', 'con'].map((kind) => [sample(`group/design.${kind}`), `stats/design.${kind}`]),
    [sample('group/truth-group.nii.gz'), 'stats/mean_FA_skeleton_mask.nii.gz'],
    [imageOf('sub-01'), 'stats/mean_FA.nii.gz'],
  ]);
  const images = await Promise.all(IDS.map((id) => readImage(imageOf(id))));
  const data = Float32Array.from(images.flatMap((image) => [...image.data]));
  await writeImage(join(folder, 'stats/all_FA_skeletonised.nii.gz'), {
    ...images[0],
    shape: [...images[0].shape, 32],
    data,
  });
  const { stage, text } = initAndRun(folder, 'stats');
  expect(stage).toMatchObject({
    design: 'stats/design.mat',
    contrasts: 'stats/design.con',
    'tfce-preset': 'skeleton',
  });
  expect(text).toMatch(/^background: stats\/mean_FA.nii.gz/m);
});

it('a table whose identifiers are spelt otherwise on disk, with awkward headings', () => {
  const folder = folderOf(IDS.map((id) => [imageOf(id), `my data/${id}.nii.gz`]));
  writeFileSync(
    join(folder, 'my data/people.csv'),
    csv([['ID', 'Age (years)', 'Diagnosis'], ...range(32).map((at) => [at + 1, 20 + at, at % 3])]),
  );
  const { stage, summary } = initAndRun(folder, 'my data');
  expect(stage.formula).toBe('~ factor(Diagnosis) + `Age (years)`');
  expect(summary.rows.used).toBe(32);
});

it.each([
  ['tracts', { use: 'varying-coefficient', profiles: 'data/nodes.csv' }],
  ['surface', { use: 'gee', time: 'years', surface: 'data/cortex.surf.gii' }],
  ['cohort', { use: 'glm', images: '$tensors.fa' }],
])('the sample folder %s', (name, expected) => {
  const folder = scratch();
  symlinkSync(sample(name), join(folder, 'data'));
  expect(initAndRun(folder, 'data').stage).toMatchObject(expected);
});

it('refuses an empty folder, and never replaces a pipeline unasked', () => {
  const folder = scratch({ 'empty/notes.txt': 'nothing', 'mine.yaml': 'mine' });
  expect(voxtract(['init', 'empty'], folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/empty holds no TBSS/),
  });
  expect(voxtract(['init', sample('group'), '--output', 'mine.yaml'], folder).status).toBe(2);
  expect(readFileSync(join(folder, 'mine.yaml'), 'utf8')).toBe('mine');
});

it('landmarks get a mean and a regression', () => {
  const folder = folderOf(
    ['landmarks.csv', 'subjects.tsv'].map((name) => [sample(`shapes/${name}`), `study/${name}`]),
  );
  const { stage, summary } = initAndRun(folder, 'study');
  expect(stage).toMatchObject({ use: 'geodesic-regression', contrasts: 'group' });
  expect(summary.results.tests[0].p).toBeLessThan(0.05);
});

it('samples copies examples that find their data, and never overwrites', () => {
  const folder = scratch();
  expect(voxtract(['samples', 'new'], folder).status).toBe(0);
  expect(voxtract(['run', 'new/pipelines/demo.yaml', '--dry-run'], folder).status).toBe(0);
  writeFileSync(join(folder, 'new/pipelines/demo.yaml'), 'mine');
  expect(voxtract(['samples', 'new'], folder).status).toBe(2);
  expect(readFileSync(join(folder, 'new/pipelines/demo.yaml'), 'utf8')).toBe('mine');
});
