import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { progressDisplay } from '../../src/cli/progress.js';
import { STAGES } from '../../src/methods/registry.js';
import { parsePipeline } from '../../src/pipeline/pipeline-file.js';
import { sample, scratch, summaryIn } from '../support/files.js';
import { answersOrRefuses, forAll } from '../support/numbers.js';
import { flags, voxtract } from '../support/programs.js';
import { tinyStudy } from '../support/studies.js';

const json = (...words) => JSON.parse(voxtract([...words, '--json']).stdout);

test('a stage takes its options as flags, and odd names stay out of file names', async () => {
  const { folder } = await tinyStudy();
  const options = {
    table: 'people.csv',
    images: 'sub-*.nii',
    formula: '~ group + age',
    correction: 'fdr,tfce',
    resamples: 100,
    output: 'out',
  };
  const contrasts = [
    '--contrasts',
    '../ill > well=group[patient] - group[control]',
    '--contrasts',
    'both=[group, age]',
  ];
  expect(voxtract(['glm', ...flags(options), ...contrasts], folder).status).toBe(0);
  const { outputs } = summaryIn(join(folder, 'out'));
  expect(outputs['../ill > well.p_tfce']).toBe(
    'contrast-illGtWell_stat-p_desc-tfce_statmap.nii.gz',
  );
  expect(outputs['both.stat']).toBe('contrast-both_stat-F_statmap.nii.gz');
});

test.each([
  [['gml'], /Did you mean "glm"/],
  [['glm', '--imges', 'a'], /Did you mean "images"/],
  [['glm', '--images', 'a.nii', '--output', 'o', '--tail', 'grater'], /Did you mean "greater"/],
  [['info', 'absent.nii'], /absent.nii: it does not exist/],
  [['run'], /needs a file/],
])('voxtract %j exits with 2 and one line', (words, message) => {
  expect(voxtract(words, scratch())).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`^voxtract: .*${message.source}.*\n$`)),
  });
});

test('info, list and devices answer in JSON', () => {
  expect(json('info', sample('group/mask.nii.gz'))).toMatchObject({
    shape: [37, 44, 37],
    min: 0,
    max: 1,
    mean: 14_600 / (37 * 44 * 37),
  });
  expect(json('info', sample('group/participants.tsv'))).toMatchObject({
    rows: 32,
    id: 'participant_id',
  });
  expect(json('list').map(({ name }) => name)).toEqual(STAGES.map(({ name }) => name));
  expect(json('devices', '--device', 'cpu')).toMatchObject([{ available: true, passed: true }]);
  expect(json('devices', '--device', 'cuda')).toMatchObject([
    { description: expect.stringMatching(/tfjs-node-gpu|CUDA/) },
  ]);
});

test('a log gets plain lines with the time remaining', () => {
  let text = '';
  let now = 0;
  const { progress } = progressDisplay({ write: (more) => (text += more) } as never, () => now);
  for (const done of [0, 1, 20, 100]) {
    now = done;
    progress('Work', done, 100);
  }
  expect(text).toBe('  Work: 20 of 100, about 80 s left\n  Work: done in 2 min\n');
});

test('any pipeline text is read or refused', () => {
  const lines = fc.constantFrom(
    'stages:',
    'defaults:',
    '  a:',
    '  1: 2',
    '    use: glm',
    '    images: a',
    '    contrasts: {a: [1]}',
    '    contrasts: []',
    '  - x',
    'seed: -1',
    '__proto__: 1',
    '    <<: *b',
    '  b: &b',
    '    tail:',
    '---',
    '[',
  );
  forAll(
    fc.array(lines),
    (text) => answersOrRefuses(() => parsePipeline(text.join('\n'), 'p.yaml')),
    2000,
  );
});

test.each(readdirSync('pipelines').filter((name) => name.endsWith('.yaml')))(
  'the example %s runs',
  (name) => {
    const output = scratch();
    const { status, stderr } = voxtract(['run', join('pipelines', name), '--output', output]);
    expect(status, stderr).toBe(0);
    const stages = readdirSync(output, { withFileTypes: true }).filter((entry) =>
      entry.isDirectory(),
    );
    for (const stage of stages)
      expect(summaryIn(join(output, stage.name)).findings.length).toBeGreaterThan(0);
  },
);
