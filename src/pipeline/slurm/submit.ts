// Submits what is left of a pipeline: for each stage an array of shards, and a merge that waits for it.
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseSize } from '../../common/memory.js';
import { PACKAGE_ROOT } from '../../common/package.js';
import { forShell } from '../../common/wording.js';
import { range } from '../../math/vectors.js';
import type { Pipeline } from '../pipeline-file.js';
import type { Submission, SubmissionRecord, SubmittedStage, Task } from './submission.js';

const COMMAND = fileURLToPath(new URL('dist/cli/main.js', PACKAGE_ROOT));

export function tasksOf({ shards }: SubmittedStage): Task[] {
  return [...range(shards).map((index) => index + 1), 'merge'];
}

/** Such as 1-3,7. */
function arrayOf(tasks: readonly number[]): string {
  const isIn = new Set(tasks);
  return tasks
    .map((task) => (isIn.has(task - 1) ? (isIn.has(task + 1) ? '' : `-${task}`) : `,${task}`))
    .join('')
    .slice(1);
}

function resourcesOf({ executor, machine }: Pipeline): string[] {
  const { partition, account, timeLimit, gpus, sbatchOptions = [] } = executor;
  const values = {
    partition,
    account,
    time: timeLimit,
    'cpus-per-task': machine.threads ?? 1,
    mem: machine.memory && `${Math.ceil(parseSize(machine.memory) / 2 ** 20)}M`,
    gres: gpus > 0 ? `gpu:${gpus}` : undefined,
  };
  return [
    ...Object.entries(values).flatMap(([name, value]) =>
      value === undefined ? [] : `--${name}=${value}`,
    ),
    ...[sbatchOptions].flat(),
  ];
}

function scriptFor(
  { output, machine }: Pipeline,
  file: string,
  words: readonly string[],
  task: string,
  status: string,
): string {
  const flags = Object.entries({ ...machine, threads: machine.threads ?? 1, output }).flatMap(
    ([name, value]) => (value === undefined ? [] : `--${name}=${value}`),
  );
  const command = [process.execPath, COMMAND, words[0], resolve(file), ...words.slice(1), ...flags]
    .map(forShell)
    .join(' ');
  const index = task === 'merge' ? '' : ` --index "${task}"`;
  return [
    '#!/bin/sh',
    `(cd ${forShell(process.cwd())} && exec ${command}${index})`,
    'code=$?',
    `echo "$code" > ${forShell(status)}."${task}".status`,
    'exit "$code"',
    '',
  ].join('\n');
}

export function submitRemaining(
  pipeline: Pipeline,
  file: string,
  submission: Submission,
  { stages, force }: SubmissionRecord,
): void {
  const merges = new Map<string, string>();
  // Slurm expands % anywhere in the path.
  const logAt = (name: string): string =>
    `--output=${submission.folder.replaceAll('%', '%%')}/${name}`;
  for (const stage of stages.filter(({ name }) => submission.statusOf(name, 'merge') !== 0)) {
    const { name, after, shards } = stage;
    const submit = (
      words: string[],
      task: string,
      waitsFor: string[],
      ...options: string[]
    ): string =>
      submission.jobs.submit(
        [
          '--requeue',
          '--ntasks=1',
          `--comment=${name}`,
          `--chdir=${submission.folder}`,
          ...options,
          ...resourcesOf(pipeline),
          // A job whose forerunner failed leaves the queue, and is submitted again with it.
          ...(waitsFor.length > 0
            ? [`--dependency=afterok:${waitsFor.join(':')}`, '--kill-on-invalid-dep=yes']
            : []),
        ],
        scriptFor(pipeline, file, [...words, `--stage=${name}`], task, name),
      );
    const left = tasksOf(stage).filter(
      (task): task is number => task !== 'merge' && submission.statusOf(name, task) !== 0,
    );
    let waitsFor = after.flatMap((earlier) => merges.get(earlier) ?? []);
    if (left.length > 0)
      waitsFor = [
        submit(
          ['shard', `--of=${shards}`],
          '$SLURM_ARRAY_TASK_ID',
          waitsFor,
          `--array=${arrayOf(left)}`,
          logAt(`${name}.%a.log`),
        ),
      ];
    merges.set(
      name,
      submit(
        ['merge', ...(force ? ['--force'] : [])],
        'merge',
        waitsFor,
        logAt(`${name}.merge.log`),
      ),
    );
  }
}
