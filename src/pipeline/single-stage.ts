import { noProgress } from '../common/progress.js';
import { LazyDevice } from '../compute/open-device.js';
import { parseOptions } from '../stages/options/parse.js';
import type { Spelling } from '../stages/options/parse.js';
import type { Stage } from '../stages/stage.js';
import { planJob, resolveFrom, runJob } from './job.js';
import type { Job } from './job.js';
import { runOptions } from './run-options.js';
import type { Summary } from './summary.js';

/** A stage by itself writes straight into `output`, and takes paths from the working folder. */
export function singleJob(stage: Stage, given: object, spelling: Spelling): Job {
  const { output, force, device, threads, memory, seed, ...options } = parseOptions(
    stage.options.extend(runOptions),
    given,
    spelling,
  ) as Record<string, unknown> & Job['machine'] & Pick<Job, 'output' | 'force'>;
  const base = process.cwd();
  return {
    stage,
    options,
    base,
    output: resolveFrom(base, output),
    machine: { device, threads, memory, seed },
    force,
  };
}

/** Runs a stage silently. Its warnings are in the summary. */
export async function runStage(stage: Stage, given: object): Promise<Summary> {
  const job = await planJob(singleJob(stage, given, 'key'));
  const devices = new LazyDevice(job.machine);
  const { summary } = await runJob(job, devices, { progress: noProgress, warn: () => {} }).finally(
    devices.close,
  );
  return summary;
}
