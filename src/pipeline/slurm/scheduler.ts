// Slurm's commands. No shell stands between: every word reaches them as it is.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { errorCode, InputError } from '../../common/errors.js';

const PATIENCE_MS = 120_000;

function call(program: string, words: readonly string[], input?: string): string {
  const { error, status, stdout, stderr } = spawnSync(program, words, {
    input,
    encoding: 'utf8',
    timeout: PATIENCE_MS,
    maxBuffer: 2 ** 26,
  });
  if (status === 0) return stdout;
  if (errorCode(error) === 'ENOENT')
    throw new InputError(
      `There is no ${program} on this machine. Run this on the cluster's login node, or use "--executor local".`,
    );
  const said = (error?.message ?? stderr).trim().replace(/\s*\n\s*/g, '; ');
  throw new InputError(
    `Slurm's ${program} failed: ${said}. Check the partition, account and limits, and that the cluster is up.`,
  );
}

/** Undefined if Slurm cannot say. */
export function isJobRunning(id: string): boolean | undefined {
  try {
    return call('squeue', ['--noheader', '--states=RUNNING,SUSPENDED', '--format=%A'])
      .split('\n')
      .includes(id);
  } catch {
    return undefined;
  }
}

/** The jobs for one output folder. They share a name, so they are found even if their submitter died. */
export class Jobs {
  private readonly selection: string[];

  constructor(output: string) {
    const name = `voxtract-${createHash('sha256').update(output).digest('hex').slice(0, 12)}`;
    this.selection = [`--name=${name}`, `--user=${process.getuid?.() ?? ''}`];
  }

  /** Gives the job's number. */
  submit(options: readonly string[], script: string): string {
    return call(
      'sbatch',
      ['--parsable', this.selection[0].replace('--name', '--job-name'), ...options],
      script,
    )
      .trim()
      .split(';')[0];
  }

  /** How many are waiting or running. */
  active(): number {
    return call('squeue', ['--noheader', '--format=%i', ...this.selection])
      .split('\n')
      .filter(Boolean).length;
  }

  cancel(): void {
    call('scancel', this.selection);
  }
}
