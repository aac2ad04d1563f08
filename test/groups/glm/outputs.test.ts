import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { glm, readImage, readTable } from '../../../src/index.js';
import { range } from '../../../src/math/vectors.js';
import { outputMap, outputPath, sample, scratch, summaryIn } from '../../support/files.js';
import { expectClose } from '../../support/numbers.js';
import { flags, python, voxtract } from '../../support/programs.js';
import { hasMrtrix, hasPython, hasWebGpu } from '../../support/requirements.js';
import { tinyStudy } from '../../support/studies.js';

const ALL = ['fdr', 'fwe', 'tfce', 'cluster-size', 'cluster-mass'] as const;

async function runSample(options = {}) {
  const output = scratch();
  const summary = await glm({
    table: sample('group/participants.tsv'),
    images: sample('group/{participant_id}_FA.nii.gz'),
    mask: sample('group/mask.nii.gz'),

    formula: '~ group + age',
    contrasts: { c: 'group' },
    correction: [...ALL],
    resamples: 200,
    output,
    ...options,
  });
  return { output, summary };
}

test('thresholds, maps and the table agree, and the planted lesion is found', async () => {
  const { output, summary } = await runSample();
  const truth = (await readImage(sample('group/truth-group.nii.gz'))).data;
  const clusters = (await readTable(outputPath(output, 'c.clusters'))).rows.map(
    ({ cells }) => cells,
  );
  const [p, z, tfce] = await Promise.all(
    ['p', 'z', 'tfce'].map((key) => outputMap(output, `c.${key}`)),
  );
  const passes = {
    fdr: (at, bar) => p[at] <= bar,
    fwe: (at, bar) => Math.abs(z[at]) > bar,
    tfce: (at, bar) => Math.abs(tfce[at]) > bar,
  };
  for (const name of ALL) {
    const { threshold, significant } = summary.results.contrasts['c'].corrections[name];
    const corrected = await outputMap(output, `c.p_${name.replace('-', '_')}`);
    const found = range(p.length).filter((at) => corrected[at] <= 0.05);
    expect(found).toHaveLength(significant);
    expect(
      clusters.filter(([own]) => own === name).reduce((sum, row) => sum + Number(row[2]), 0),
    ).toBe(significant);
    if (passes[name])
      expect(range(p.length).filter((at) => passes[name](at, threshold))).toEqual(found);
    expect(found.filter((at) => truth[at]).length).toBeGreaterThan(found.length / 2);
    expect(corrected[0]).toBe(1);
  }
});

test('1 and 2 threads write the same bytes', async () => {
  const one = await runSample({ threads: 1, resamples: 1500 });
  const two = await runSample({ threads: 2, resamples: 1500 });
  for (const file of Object.values(one.summary.outputs)) {
    expect(
      readFileSync(join(one.output, file)).equals(readFileSync(join(two.output, file))),
      file,
    ).toBe(true);
  }
});

test.runIf(hasPython('nibabel') && hasMrtrix())(
  'nibabel and MRtrix3 read our maps, with their geometry and intent',
  async () => {
    const { output } = await runSample({ correction: 'fdr' });
    const paths = ['effect', 'stat', 'z', 'p', 'logp'].map((key) => outputPath(output, `c.${key}`));
    const read = python(
      'import nibabel\nresult = [(i.affine, i.header.get_intent()[:2], i.get_fdata().min()) for i in map(nibabel.load, given)]',
      paths,
    );
    const { affine } = await readImage(sample('group/mask.nii.gz'));
    for (const [own] of read) expectClose(own.flat(), affine.flat(), 0);
    expect(read.map(([, intent]) => intent)).toEqual([
      ['estimate', []],
      ['t test', [29]],
      ['z score', []],
      ['p value', []],
      ['log10 p value', []],
    ]);
    expect(read[1][2]).toBe(summaryIn(output).results.contrasts.c.peak.stat);
    const geometry = (path) =>
      execFileSync('mrinfo', [path, '-transform', '-size', '-spacing', '-strides'], {
        encoding: 'utf8',
      });
    expect(geometry(paths[1])).toBe(geometry(sample('group/mask.nii.gz')));
  },
);

test.runIf(hasWebGpu())('--device webgpu gives the p-values of the CPU, end to end', async () => {
  const { folder } = await tinyStudy();
  for (const device of ['cpu', 'webgpu']) {
    const options = {
      table: 'people.csv',
      images: '{id}.nii',
      formula: '~ group + age',
      correction: 'fwe,tfce',
      resamples: 300,
      device,
      output: device,
    };
    expect(voxtract(['glm', ...flags(options)], folder).status).toBe(0);
    expect(summaryIn(join(folder, device)).device).toBe(device);
  }
  for (const key of ['group.p_fwe', 'group.p_tfce', 'age.p_tfce']) {
    expectClose(
      await outputMap(join(folder, 'webgpu'), key),
      await outputMap(join(folder, 'cpu'), key),
      1.01 / 300,
    );
  }
});
