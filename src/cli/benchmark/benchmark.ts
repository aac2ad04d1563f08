import { errorMessage } from '../../common/errors.js';
import { shortNumber } from '../../common/wording.js';
import { using } from '../../compute/data-matrix.js';
import type { Device, DeviceName } from '../../compute/device.js';
import { startDevice } from '../../compute/open-device.js';
import { agrees, trySample } from '../../compute/sample.js';
import { print, printColumns } from '../print.js';
import { HEADLINE_JOBS, type HeadlineJob } from './jobs.js';

export type Timing = { job: string } & (
  | {
      /** For the job at its real size. */
      seconds: number;
      /** The share of the locations that was run. Below 1, the time is scaled up from it. */
      share: number;
      agreesWithCpu: boolean;
    }
  | { error: string }
);

/** A slow device would take minutes over the whole job, so it stops at a share. */
const SHARES = [1 / 64, 1 / 8, 1];
const LONGEST_ROUND_SECONDS = 4;

async function timeJob(job: HeadlineJob, device: Device, cpu: Device): Promise<Timing> {
  const expected = await using(await job.sample(SHARES[0])(cpu), (loaded) => loaded.values());
  let share = SHARES[0];
  let trial = await trySample(job.sample(share), device);
  const agreesWithCpu = agrees(trial.values, expected);
  for (const larger of SHARES.slice(1)) {
    if ((trial.roundSeconds * larger) / share > LONGEST_ROUND_SECONDS) break;
    share = larger;
    trial = await trySample(job.sample(share), device);
  }
  return { job: job.name, seconds: trial.secondsEach / share, share, agreesWithCpu };
}

export async function timeHeadlineJobs(device: Device): Promise<Timing[]> {
  const cpu = await startDevice('cpu', 1);
  const timings: Timing[] = [];
  for (const job of HEADLINE_JOBS) {
    const failed = (error: unknown): Timing => ({ job: job.name, error: errorMessage(error) });
    timings.push(await timeJob(job, device, cpu).catch(failed));
  }
  await cpu.close();
  return timings;
}

function cellOf(timing: Timing): string {
  if ('error' in timing) return 'failed';
  if (!timing.agreesWithCpu) return 'WRONG';
  const { seconds, share } = timing;
  const time = seconds < 1 ? `${shortNumber(1000 * seconds)} ms` : `${shortNumber(seconds)} s`;
  return share < 1 ? `${time}*` : time;
}

export function printTimings(
  devices: readonly { name: DeviceName; software: boolean; benchmark: Timing[] }[],
): void {
  const all = devices.flatMap(({ benchmark }) => benchmark);
  print('');
  printColumns([
    [
      'Job',
      ...devices.map(({ name, software }) => (software ? `${name} (software)` : name)),
      'Work',
    ],
    ...HEADLINE_JOBS.map(({ name, work }, job) => [
      name,
      ...devices.map(({ benchmark }) => cellOf(benchmark[job])),
      work,
    ]),
  ]);
  const notes = [
    'These are the kernels alone, on simulated noise. A run also reads, fits and writes on the CPU.',
    all.some((timing) => 'share' in timing && timing.share < 1) &&
      '* Scaled up from part of the locations, as the whole would take long.',
    devices.some(({ software }) => software) &&
      'A software device runs on the CPU. Its times say nothing about a GPU.',
    all.some((timing) => 'share' in timing && !timing.agreesWithCpu) &&
      "WRONG: the results differ from the CPU's. Do not use that device.",
    ...new Set(all.map((timing) => 'error' in timing && timing.error)),
  ];
  print('', ...notes.filter((note) => note !== false));
}
