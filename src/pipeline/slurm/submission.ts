// What was submitted for an output folder, and how each task ended.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../common/errors.js';
import { fileFault, shown, writeWhole } from '../../io/files.js';
import { Jobs } from './scheduler.js';

export interface SubmittedStage {
  name: string;
  after: string[];
  /** The size of its array; 0 if it is one job. */
  shards: number;
}

export interface SubmissionRecord {
  /** Of the pipeline and the options that decide its results. */
  signature: string;
  stages: SubmittedStage[];
  attempts: number;
  force: boolean;
}

/** A shard's number, from 1, or the merge. */
export type Task = number | 'merge';

const OWN = /^[\w-]+\.(\d+|merge)\.(log|status)$/;

export class Submission {
  readonly folder: string;
  readonly jobs: Jobs;
  private readonly path: string;

  constructor(output: string) {
    this.folder = join(output, '.slurm');
    this.path = join(this.folder, 'submission.json');
    this.jobs = new Jobs(output);
  }

  read(): SubmissionRecord | undefined {
    return existsSync(this.path)
      ? (JSON.parse(readFileSync(this.path, 'utf8')) as SubmissionRecord)
      : undefined;
  }

  write(record: SubmissionRecord): Promise<void> {
    return writeWhole(this.path, JSON.stringify(record));
  }

  /** Removes the logs of an earlier run. */
  reset(): void {
    try {
      mkdirSync(this.folder, { recursive: true });
    } catch (error) {
      throw fileFault('write', this.folder, error);
    }
    for (const name of readdirSync(this.folder))
      if (OWN.test(name)) rmSync(join(this.folder, name));
  }

  end(): void {
    rmSync(this.path, { force: true });
  }

  /** The record goes first, so that a run which is watching submits nothing again. */
  readonly cancel = (): void => {
    this.end();
    this.jobs.cancel();
  };

  fileOf(stage: string, task: Task, kind: 'log' | 'status'): string {
    return join(this.folder, `${stage}.${task}.${kind}`);
  }

  /** The exit code; NaN if it has not ended, or was killed. */
  statusOf(stage: string, task: Task): number {
    const path = this.fileOf(stage, task, 'status');
    return existsSync(path) ? parseInt(readFileSync(path, 'utf8')) : NaN;
  }

  refuseIfActive(): void {
    if (!this.read() || this.jobs.active() === 0) return;
    throw new InputError(
      `Slurm jobs are still working in ${shown(join(this.folder, '..'))}. Watch them with "--executor slurm", or stop them with "voxtract cancel".`,
    );
  }
}
