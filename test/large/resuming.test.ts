import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { withLock } from '../../src/pipeline/folder-lock.js';
import { resultsIn, sample, scratch, summaryIn } from '../support/files.js';
import { COMMAND, flags, voxtract } from '../support/programs.js';
import { hasWebGpu } from '../support/requirements.js';
import { checkpointsIn, cohortStudy, started, until } from './support.js';

const GROUP = {
  table: sample('group/participants.tsv'),
  images: sample('group/{participant_id}_FA.nii.gz'),
  formula: '~ group',
  threads: 1,
  report: false,
};
const longRun = (output) => [
  'glm',
  ...flags({ ...GROUP, correction: 'tfce,fdr', 'p-values': 'resampled', resamples: 4000, output }),
];

it('after Ctrl-C and kill -9 the same command resumes, and gives the files of an unbroken run', async () => {
  const folder = scratch();
  const out = join(folder, 'out');
  for (const [before, signal] of ['SIGINT', 'SIGKILL'].entries()) {
    const { child, ended } = started(longRun('out'), folder);
    await until(() => checkpointsIn(out).length > before);
    child.kill(signal as NodeJS.Signals);
    await ended;
    expect(readdirSync(out).filter((name) => !name.startsWith('.'))).toEqual([]);
  }
  expect(voxtract(longRun('out'), folder).status).toBe(0);
  expect(voxtract(longRun('whole'), folder).status).toBe(0);
  expect(summaryIn(out).reused).toBeGreaterThan(0);
  expect(resultsIn(out)).toEqual(resultsIn(join(folder, 'whole')));
  expect(readdirSync(out).filter((name) => name.startsWith('.'))).toEqual([]);
});

it.runIf(hasWebGpu())(
  'a run that is stopped on a GPU ends by its signal, and leaves only its checkpoint',
  async () => {
    const folder = scratch();
    const out = join(folder, 'out');
    const options = { ...GROUP, resamples: 1e6, device: 'webgpu', output: 'out' };
    const { child, ended } = started(['glm', ...flags(options)], folder);
    await until(() => checkpointsIn(out).length > 0);
    child.kill('SIGTERM');
    const { printed } = await ended;
    expect(child.signalCode, printed).toBe('SIGTERM');
    expect(readdirSync(out)).toEqual(['.unfinished']);
  },
);

it('a disk that fills keeps the earlier result and the resamples', () => {
  const folder = scratch();
  const words = (seed) => ['glm', ...flags({ ...GROUP, resamples: 300, seed, output: 'out' })];
  voxtract(words(1), folder);
  const before = resultsIn(join(folder, 'out'));
  // A limit on the size of files fails a write as a full disk does.
  const limited = spawnSync(
    'sh',
    ['-c', 'ulimit -f 40; exec "$@"', 'sh', process.execPath, COMMAND, ...words(2)],
    { cwd: folder, encoding: 'utf8' },
  );
  expect(limited).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/voxtract: Cannot write .*\n$/),
  });
  expect(resultsIn(join(folder, 'out'))).toEqual(before);
  voxtract(words(2), folder);
  expect(summaryIn(join(folder, 'out'))).toMatchObject({ seed: 2, reused: 300 });
});

it('when one scan fails the others finish, and are kept once it is mended', () => {
  const folder = cohortStudy();
  const path = join(folder, 'data/sub-02/dwi.nii.gz');
  const whole = readFileSync(path);
  writeFileSync(path, whole.subarray(0, -2000));
  const words = ['run', 'study.yaml', '--no-report'];
  expect(voxtract(words, folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/sub-02 failed: .*cut short.*The others are done/),
  });
  expect(existsSync(join(folder, 'results/tensors/summary.json'))).toBe(false);
  writeFileSync(path, whole);
  expect(voxtract(words, folder).status).toBe(0);
  const { reused, rows } = summaryIn(join(folder, 'results/tensors'));
  expect(reused).toBe(rows.used - 1);
});

it('the commands shard and merge give the files of one run', () => {
  const study = {
    use: 'glm',
    profiles: sample('tracts/nodes.csv'),
    table: sample('tracts/participants.tsv'),
    formula: '~ group',
    resamples: 50,
  };
  const folder = scratch({ 'p.json': JSON.stringify({ report: false, stages: { study } }) });
  const run = (...words) => expect(voxtract(words, folder)).toMatchObject({ status: 0 });
  // The third is left for the merge.
  for (const index of ['2', '1'])
    run('shard', 'p.json', '--stage', 'study', '--index', index, '--of', '3');
  run('merge', 'p.json', '--stage', 'study');
  run('run', 'p.json', '--output', 'whole');
  expect(summaryIn(join(folder, 'results/study')).reused).toBe(6 * 34);
  expect(resultsIn(join(folder, 'results/study'))).toEqual(resultsIn(join(folder, 'whole/study')));
});

it('a damaged checkpoint, or one of another seed, is not used', () => {
  const { table, images, formula } = GROUP;
  const folder = scratch({
    'p.json': JSON.stringify({
      stages: { own: { use: 'glm', table, images, formula, resamples: 100 } },
    }),
  });
  const shard = (...words) =>
    voxtract(['shard', 'p.json', '--stage', 'own', '--of', '2', ...words], folder);
  shard('--index', '1');
  const path = join(
    folder,
    'results/own/.unfinished',
    checkpointsIn(join(folder, 'results/own'))[0],
  );
  writeFileSync(path, readFileSync(path).fill(1, 200, 210));
  shard('--index', '2', '--seed', '5');
  voxtract(['merge', 'p.json', '--stage', 'own'], folder);
  expect(summaryIn(join(folder, 'results/own')).reused).toBe(0);
});

describe('an output folder', () => {
  it('is refused to a second run', async () => {
    const folder = scratch();
    await withLock(join(folder, 'out'), async () => {
      expect(voxtract(longRun('out'), folder)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/Another run is using out: process/),
      });
    });
    expect(readdirSync(folder)).toEqual([]);
  });

  it("is taken from a process that has ended, but not from another machine's", async () => {
    const folder = join(scratch(), 'out');
    const claim = (own) =>
      writeFileSync(join(folder, `.claim-${'0'.repeat(36)}`), JSON.stringify(own));
    mkdirSync(folder);
    claim({ host: hostname(), pid: spawnSync('true').pid });
    expect(await withLock(folder, async () => 'taken')).toBe('taken');
    claim({ host: 'elsewhere', pid: 1 });
    await expect(withLock(folder, async () => {})).rejects.toThrow(/process 1 on elsewhere/);
  });
});
