// Sees a pipeline through Slurm: submits or reattaches, waits, and submits again what failed.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { InputError } from '../../common/errors.js';
import type { Progress } from '../../common/progress.js';
import { holdOffStop } from '../../common/stopping.js';
import { counted } from '../../common/wording.js';
import { shown } from '../../io/files.js';
import { hashInputs, isUpToDate, provenanceOf } from '../job.js';
import type { Pipeline } from '../pipeline-file.js';
import { planAfterEarlier } from '../run-part.js';
import type { CheckedStep } from '../run-pipeline.js';
import { Submission, type SubmissionRecord, type SubmittedStage, type Task } from './submission.js';
import { submitRemaining, tasksOf } from './submit.js';

export interface SlurmListener {
  say(message: string): void;
  progress: Progress;
}

/** Slurm's default limit on an array. Beyond it, each task takes several rows. */
const MOST_TASKS = 1000;
const FIRST_POLL_MS = 500;
const LONGEST_POLL_MS = 15_000;
const MOST_SILENT_POLLS = 20;
const BAD_INPUT = 2;

/** Those whose stored result will not do, or that read such a stage. */
async function stagesToRun(
  pipeline: Pipeline,
  steps: readonly CheckedStep[],
): Promise<SubmittedStage[]> {
  const stages: SubmittedStage[] = [];
  for (const [at, { name, after, planned: early }] of steps.entries()) {
    const waits = after.some((earlier) => stages.some((candidate) => candidate.name === earlier));
    const step = pipeline.steps[at];
    const planned =
      waits || after.length === 0
        ? early
        : await planAfterEarlier(pipeline, step).catch((error: unknown) =>
            Promise.reject(step.locate(error) as Error),
          );
    if (
      !waits &&
      planned?.folder.previous &&
      isUpToDate(planned, provenanceOf(planned, await hashInputs(planned)))
    )
      continue;
    const { kind, count } = planned ? (planned.plan.tasks ?? { count: 0 }) : { count: Infinity };
    const shards = Math.min(count, kind === 'rows' ? MOST_TASKS : pipeline.executor.shards);
    stages.push({ name, after, shards: shards > 1 ? shards : 0 });
  }
  return stages;
}

const allTasks = ({ stages }: SubmissionRecord): [string, Task][] =>
  stages.flatMap((stage) => tasksOf(stage).map((task): [string, Task] => [stage.name, task]));

async function waitForJobs(
  submission: Submission,
  record: SubmissionRecord,
  { progress }: SlurmListener,
): Promise<void> {
  let left = allTasks(record).filter((task) => submission.statusOf(...task) !== 0);
  const total = left.length;
  progress('Slurm tasks', 0, total);
  for (
    let pause = FIRST_POLL_MS, silent = 0, active = 1;
    active > 0;
    pause = Math.min(LONGEST_POLL_MS, 1.05 * pause)
  ) {
    await setTimeout(pause);
    try {
      [active, silent] = [submission.jobs.active(), 0];
    } catch (error) {
      // A busy controller may not answer for a while.
      if (++silent === MOST_SILENT_POLLS) throw error;
    }
    const before = left.length;
    left = left.filter((task) => submission.statusOf(...task) !== 0);
    if (left.length < before) progress('Slurm tasks', total - left.length, total);
  }
}

function lastWords(submission: Submission, [stage, task]: [string, Task]): string {
  const path = submission.fileOf(stage, task, 'log');
  const lines = existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : [];
  return (
    lines.findLast((line) => line.startsWith('voxtract: ')) ??
    lines.at(-1) ??
    'It never started.'
  ).replace('voxtract: ', '');
}

/** Bad input is not retried: it would fail again. */
function refuseFailure(
  submission: Submission,
  failed: [string, Task][],
  isLastAttempt: boolean,
): void {
  const refused = failed.filter((task) => submission.statusOf(...task) === BAD_INPUT);
  if (refused.length === 0 && !isLastAttempt) return;
  const [first, ...more] = refused.length > 0 ? refused : failed;
  const log = shown(submission.fileOf(...first, 'log'));
  submission.end();
  if (refused.length > 0)
    throw new InputError(
      `${lastWords(submission, first)}${more.length > 0 ? ` ${counted(more.length, 'more task')} failed: see the logs beside ${log}.` : ''}`,
    );
  throw new InputError(
    `Task ${first[1]} of stage ${first[0]} failed every time; ${log} ends: ${lastWords(submission, first)} Raise "time-limit", "memory" or "retries", and run again: what is done is kept.`,
  );
}

/** The caller holds the lock on the output folder. Ctrl-C cancels the jobs; a lost connection does not. */
export async function runOnSlurm(
  pipeline: Pipeline,
  steps: readonly CheckedStep[],
  file: string,
  listener: SlurmListener,
): Promise<void> {
  const submission = new Submission(pipeline.output);
  const { device, seed } = pipeline.machine;
  const signature = createHash('sha256')
    .update(
      JSON.stringify([
        device,
        seed,
        steps.map(({ name, job }) => [name, job.stage.name, job.options]),
      ]),
    )
    .digest('hex');
  const isActive = submission.jobs.active() > 0;
  let record = isActive ? submission.read() : undefined;
  if (isActive && record?.signature !== signature)
    throw new InputError(
      `Slurm jobs of another pipeline or seed are still in the queue for ${shown(pipeline.output)}. Wait for them, or stop them with "voxtract cancel".`,
    );
  if (record) listener.say('Reattached to the jobs that are in the queue.');
  else {
    record = {
      signature,
      stages: await stagesToRun(pipeline, steps),
      attempts: 0,
      force: pipeline.report.force,
    };
    if (record.stages.length > 0) submission.reset();
  }

  const allowStop = holdOffStop();
  process.prependOnceListener('exit', submission.cancel);
  try {
    if (isActive) await waitForJobs(submission, record, listener);
    for (;;) {
      const failed = allTasks(record).filter(
        ([stage, task]) =>
          submission.statusOf(stage, 'merge') !== 0 && submission.statusOf(stage, task) !== 0,
      );
      if (failed.length === 0) return submission.end();
      if (record.attempts > 0 && !submission.read())
        throw new InputError('The jobs were cancelled. Run again to go on from what is done.');
      if (record.attempts > 0)
        refuseFailure(submission, failed, record.attempts > pipeline.executor.retries);
      record.attempts++;
      await submission.write(record);
      try {
        submitRemaining(pipeline, file, submission, record);
      } catch (error) {
        submission.cancel();
        throw error;
      }
      listener.say(
        `Submitted ${counted(failed.length, 'task')}${record.attempts > 1 ? ' again' : ''}. Their logs are in ${shown(submission.folder)}.`,
      );
      await waitForJobs(submission, record, listener);
    }
  } finally {
    process.off('exit', submission.cancel);
    allowStop();
  }
}
