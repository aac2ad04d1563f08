import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { resultsIn, summaryIn } from '../support/files.js';
import { voxtract } from '../support/programs.js';
import { present } from '../support/requirements.js';
import { startCluster } from './cluster.js';
import { checkpointsIn, cohortStudy, started, until } from './support.js';

const RUN = ['run', 'study.yaml', '--executor', 'slurm'];

describe.runIf(
  present(
    'Slurm',
    ['slurmctld', 'slurmd'].every((name) => existsSync(`/usr/sbin/${name}`)),
  ),
)('on Slurm', () => {
  let cluster;
  beforeAll(async () => void (cluster = await startCluster()));
  afterAll(() => cluster?.stop());
  const queue = (...words) =>
    cluster
      .call('squeue', '--noheader', '--array', ...words)
      .split('\n')
      .filter(Boolean);

  it('a pipeline gives the local files, though a task and then the submitter are killed', async () => {
    const folder = cohortStudy('shards: 2\ntime-limit: 10\nmemory: 900MB', 40_000);
    const first = started(RUN, folder, cluster.env);
    await until(() => checkpointsIn(join(folder, 'results/fa')).length > 0);
    const [task] = queue('--states=RUNNING', '--format=%i %l %m');
    expect(task).toMatch(/^\d+_[12] 10:00 900M$/);
    cluster.call('scancel', '--full', '--signal=KILL', task.split(' ')[0]);
    first.child.kill('SIGKILL');
    await first.ended;

    const { status, printed } = await started(RUN, folder, cluster.env).ended;
    expect(status, printed).toBe(0);
    expect(printed).toMatch(/Reattached.*Submitted 2 tasks again.*Report: /s);
    expect(voxtract(['run', 'study.yaml', '--output', 'local', '--no-report'], folder).status).toBe(
      0,
    );
    const scans = summaryIn(join(folder, 'results/tensors'));
    expect([scans.reused, summaryIn(join(folder, 'results/fa')).reused]).toEqual([
      scans.rows.used,
      40_000,
    ]);
    expect(resultsIn(join(folder, 'results/tensors'))).toEqual(
      resultsIn(join(folder, 'local/tensors')),
    );
    expect(resultsIn(join(folder, 'results/fa'), 'pairing')).toEqual(
      resultsIn(join(folder, 'local/fa'), 'pairing'),
    );
    expect((await started(RUN, folder, cluster.env).ended).printed).not.toMatch(/Submitted/);
  });

  it('a damaged scan is named, and not retried', async () => {
    const folder = cohortStudy();
    const path = join(folder, 'data/sub-02/dwi.nii.gz');
    writeFileSync(path, readFileSync(path).subarray(0, -2000));
    const { status, printed } = await started(RUN, folder, cluster.env).ended;
    expect([status, printed.match(/Submitted/g).length], printed).toEqual([2, 1]);
    expect(printed).toMatch(/sub-02 failed/);
  });

  it('Ctrl-C cancels its jobs, and so does the cancel command', async () => {
    const folder = cohortStudy('partition: closed');
    const submitted = async () => {
      const run = started(RUN, folder, cluster.env);
      await until(() => queue('--format=%k').filter((stage) => stage === 'fa').length === 11);
      return run;
    };
    const first = await submitted();
    first.child.kill('SIGINT');
    expect([(await first.ended).status, queue()]).toEqual([130, []]);

    const second = await submitted();
    second.child.kill('SIGKILL');
    await second.ended;
    expect((await started(['run', 'study.yaml'], folder, cluster.env).ended).printed).toMatch(
      /Slurm jobs are still working/,
    );
    await started(['cancel', 'study.yaml'], folder, cluster.env).ended;
    expect(queue()).toEqual([]);
  });

  it('an unknown partition is refused, and leaves nothing in the queue', async () => {
    const { status, printed } = await started(
      [...RUN, '--partition', 'absent'],
      cohortStudy(),
      cluster.env,
    ).ended;
    expect([status, queue()]).toEqual([2, []]);
    expect(printed).toMatch(/sbatch failed: .*invalid partition/i);
  });
});
