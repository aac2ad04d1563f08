import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  appendFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { outputPath, summaryIn } from '../support/files.js';
import { COMMAND, voxtract } from '../support/programs.js';
import { tinyStudy } from '../support/studies.js';

const PIPELINE = `output: out
threads: 1
defaults:
  table: people.csv
  images: "{id}.nii"
  resamples: 100
stages:
  first:
    use: glm
    formula: ~ group
  second:
    use: glm
    mask: $first.mask
    formula: ~ age
`;

async function project(text = PIPELINE) {
  const { folder } = await tinyStudy({ 'study.yaml': text });
  const at = (...names) => join(folder, ...names);
  return { folder, at, run: (...words) => voxtract(['run', at('study.yaml'), ...words]) };
}
const keptCount = ({ stdout }) => stdout.split('so kept').length - 1;

test('stages run in order, and are kept until something that they read changes', async () => {
  const { at, run } = await project();
  expect(run()).toMatchObject({ status: 0, stdout: expect.stringContaining(at('out/second')) });
  const summary = summaryIn(at('out/first'));
  expect(summary).toMatchObject({
    format_version: 1,
    stage: 'glm',
    device: 'cpu',
    seed: 1,
    rows: { used: 12 },
    options: { resamples: 100 },
  });
  expect(summary.inputs['people.csv']).toMatch(/^[\da-f]{64}$/);
  expect(readdirSync(at('out/first')).sort()).toEqual(
    [...Object.values(summary.outputs), 'figures', 'summary.json'].sort(),
  );
  expect(keptCount(run())).toBe(2);
  expect(keptCount(run('--force'))).toBe(0);
  rmSync(outputPath(at('out/second'), 'n'));
  expect(keptCount(run())).toBe(1);
  appendFileSync(at('people.csv'), '\n');
  expect(keptCount(run())).toBe(0);
});

test('--dry-run writes nothing, --output moves the results, and --quiet says nothing', async () => {
  const { at, run } = await project();
  expect(run('--dry-run').stdout).toMatch(/second \(glm, after first\): would write/);
  expect(run('--output', at('elsewhere'), '--quiet')).toMatchObject({
    status: 0,
    stdout: '',
    stderr: '',
  });
  expect([existsSync(at('out')), existsSync(at('elsewhere/second'))]).toEqual([false, true]);
});

test.each([
  ['formula: ~ age', 'formla: ~ age', /line 14 .*Did you mean "formula"/],
  ['~ age', '~ aeg', /line 14 .*no column "aeg". Did you mean "age"/],
  ['$first.mask', '$first.masks', /line 13 .*Did you mean "mask"/],
  ['resamples: 100', 'resamples: many', /line 6 .*must be a whole number/],
  ['use: glm', 'use: gml', /line 9 .*Did you mean "glm"/],
  ['"{id}.nii"', '{id}.nii', /line 5: .*quotation marks/],
  ['  table', '\ttable', /line 4: .*spaces, not tabs/],
])('%s → %s is refused with its line, before any work', async (right, wrong, message) => {
  const { at, run } = await project(PIPELINE.replace(right, () => wrong));
  const { status, stderr } = run();
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
  expect(stderr.trim().split('\n')).toHaveLength(1);
  expect(existsSync(at('out'))).toBe(false);
});

test('a rerun removes its own stale files and no others; a failed one changes nothing', async () => {
  const { at, run } = await project();
  run();
  writeFileSync(at('out/first/notes.txt'), 'mine');
  const stale = outputPath(at('out/first'), 'group.p_fwe');
  writeFileSync(at('study.yaml'), PIPELINE.replace('resamples: 100', 'resamples: 0'));
  run();
  expect([existsSync(stale), existsSync(at('out/first/notes.txt'))]).toEqual([false, true]);
  const contents = () =>
    readdirSync(at('out/first'), { recursive: true, withFileTypes: true }).map(
      (entry) => entry.isFile() && readFileSync(join(entry.parentPath, entry.name)),
    );
  const before = contents();
  writeFileSync(at('sub-9.nii'), readFileSync(at('sub-9.nii')).subarray(0, 400));
  expect(run().status).toBe(2);
  expect(contents()).toEqual(before);
});

test('an interrupted run leaves nothing but its checkpoints', async () => {
  const { at } = await project(
    PIPELINE.replace('resamples: 100', 'resamples: 1000000').replace(
      '~ group',
      '~ age + I(age^2)\n    where: age > 0',
    ),
  );
  const child = spawn(process.execPath, [COMMAND, 'run', at('study.yaml')]);
  child.stderr.on(
    'data',
    (text) => String(text).includes('Fitting') && !child.killed && child.kill('SIGINT'),
  );
  expect((await once(child, 'exit'))[0]).toBe(130);
  const left = existsSync(at('out')) ? readdirSync(at('out'), { recursive: true }) : [];
  expect(left.filter((name) => !/^first(.\.unfinished.*)?$/.test(String(name)))).toEqual([]);
});
