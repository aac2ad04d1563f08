import { noProgress } from '../common/progress.js';
import { LazyDevice } from '../compute/open-device.js';
import { shown } from '../io/files.js';
import { planJob, runJob } from '../pipeline/job.js';
import type { Listener } from '../pipeline/job.js';
import type { Overrides } from '../pipeline/pipeline-file.js';
import { checkPipeline, runPipeline, wouldKeep } from '../pipeline/run-pipeline.js';
import type { CheckedStep } from '../pipeline/run-pipeline.js';
import { singleJob } from '../pipeline/single-stage.js';
import type { Summary } from '../pipeline/summary.js';
import type { Stage } from '../stages/stage.js';
import { print, printable } from './print.js';
import { progressDisplay } from './progress.js';

interface Manner {
  quiet: boolean;
  dryRun: boolean;
}

/** Progress and warnings go to standard error, and findings to standard output. */
class Console {
  private readonly display = progressDisplay(process.stderr);

  constructor(private readonly quiet: boolean) {}

  start(name: string): Listener {
    if (!this.quiet) process.stderr.write(`${name}\n`);
    return {
      progress: this.quiet
        ? noProgress
        : (task, done, total) => this.display.progress(printable(task), done, total),
      warn: (message) => {
        this.display.pause();
        process.stderr.write(`  Warning${this.quiet ? ` (${name})` : ''}: ${printable(message)}\n`);
      },
    };
  }

  finish(name: string, folder: string, { findings }: Summary, kept: boolean): void {
    if (this.quiet) return;
    print(
      ...findings.map((line) => `  ${line}`),
      `  The results of ${name} are in ${shown(folder)}${kept ? ' (unchanged, so kept)' : ''}`,
    );
  }

  readonly close = (): void => this.display.pause();
}

async function describeStep(step: CheckedStep): Promise<void> {
  const { name, job, after, planned } = step;
  const keep = await wouldKeep(step);
  const fate = keep ? 'unchanged, would be kept in' : 'would write to';
  print(
    `${name} (${job.stage.name}${after.length > 0 ? `, after ${after.join(' and ')}` : ''}): ${fate} ${shown(job.output)}`,
    ...(planned?.plan.description ?? ['It can be checked further once its inputs exist.']).map(
      (line) => `  ${line}`,
    ),
    ...Array.from(planned?.warnings ?? [], (message) => `  Warning: ${message}`),
  );
}

export async function runPipelineFile(
  path: string,
  overrides: Overrides,
  { quiet, dryRun }: Manner,
): Promise<void> {
  const { readPipeline } = await import('../pipeline/pipeline-file.js');
  const pipeline = await readPipeline(path, overrides);
  if (dryRun) {
    for (const step of await checkPipeline(pipeline)) await describeStep(step);
    return;
  }
  const terminal = new Console(quiet);
  await runPipeline(pipeline, {
    start: ({ name }) => terminal.start(name),
    finish: ({ name, job }, summary, kept) => terminal.finish(name, job.output, summary, kept),
  }).finally(terminal.close);
}

export async function runOneStage(
  stage: Stage,
  given: object,
  { quiet, dryRun }: Manner,
): Promise<void> {
  const job = await planJob(singleJob(stage, given, 'name'));
  if (dryRun)
    return describeStep({
      name: stage.name,
      job,
      after: [],
      planned: job,
      locate: (error) => error,
    });
  const terminal = new Console(quiet);
  const devices = new LazyDevice(job.machine);
  const { summary, kept } = await runJob(job, devices, terminal.start(stage.name))
    .finally(terminal.close)
    .finally(devices.close);
  terminal.finish(stage.name, job.output, summary, kept);
}
