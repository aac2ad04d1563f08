import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { quantile } from '../src/math/vectors.js';

export interface Measurement {
  seconds: number;
  /** Peak resident memory; NaN without GNU time. */
  megabytes: number;
  output: string;
}

/** A line of the results table. */
export type Result = [work: string, ours: string, peer: string, comparison: string];

export const THREADS = availableParallelism();
const GNU_TIME = process.platform === 'linux' && existsSync('/usr/bin/time');
export const VOXTRACT = [process.execPath, resolve('dist/cli/main.js')];

/** Times one whole process. */
export function measure(command: readonly string[], cwd: string): Measurement {
  // A machine may pin OpenBLAS to old instructions, which would flatter us.
  const env = {
    ...process.env,
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    // Extra certificates, which few users have, would add 40 ms to every start of Node.
    NODE_EXTRA_CA_CERTS: undefined,
    OPENBLAS_NUM_THREADS: String(THREADS),
  };
  const [program, ...words] = GNU_TIME ? ['/usr/bin/time', '-f', '\npeak %M', ...command] : command;
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, words, { cwd, env, encoding: 'utf8' });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stderr}`);
  return { seconds, megabytes: Number(/peak (\d+)\s*$/.exec(stderr)?.[1]) / 1024, output: stdout };
}

/** Runs the jobs in turn, so that a slow spell of the machine falls on all alike. */
export function inTurns(runs: number, jobs: readonly (() => Measurement)[]): Measurement[] {
  const rounds = Array.from({ length: runs }, () => jobs.map((job) => job()));
  return jobs.map((_, job) => typical(rounds.map((round) => round[job])));
}

export function repeated(runs: number, job: () => Measurement): Measurement {
  return inTurns(runs, [job])[0];
}

/** The median time and the greatest memory. */
function typical(all: readonly Measurement[]): Measurement {
  const seconds = quantile(
    all.map((own) => own.seconds),
    0.5,
  );
  return {
    seconds,
    megabytes: Math.max(...all.map((own) => own.megabytes)),
    output: all[0].output,
  };
}

export function figure(value: number, unit = ''): string {
  return Number.isNaN(value)
    ? 'not measured'
    : `${Number(value.toPrecision(3)).toLocaleString('en-US')}${unit && ` ${unit}`}`;
}

export function verdict(ratio: number, words: string, target: string, met: boolean): string {
  return Number.isNaN(ratio)
    ? 'peer not installed'
    : `${figure(ratio)}${words} (target ${target}: ${met ? 'met' : 'MISSED'})`;
}
