import type { Stage } from '../analysis/stage.js';
import type { Share } from '../common/ledger.js';
import { noProgress } from '../common/progress.js';
import { counted } from '../common/wording.js';
import { shown } from '../io/files.js';
import type { Overrides, Pipeline } from '../pipeline/pipeline-file.js';
import type { Listener } from '../pipeline/run-job.js';
import {
  type CheckedStep,
  checkPipeline,
  type PipelineListener,
  runPipeline,
} from '../pipeline/run-pipeline.js';
import { singleStage } from '../pipeline/single-stage.js';
import { Submission } from '../pipeline/slurm/submission.js';
import type { Summary } from '../pipeline/summary.js';
import { print, printable } from './print.js';
import { formatDuration, progressDisplay } from './progress.js';
import { streams } from './streams.js';

interface Manner {
  quiet: boolean;
  dryRun: boolean;
}

/** Progress and warnings go to standard error, and findings to standard output. */
class Console {
  private readonly display = progressDisplay(streams.stderr);
  private readonly totals = { ran: 0, kept: 0, warnings: 0 };

  constructor(private readonly quiet: boolean) {}

  start(name: string): Listener {
    if (!this.quiet) streams.stderr.write(`${name}\n`);
    return {
      progress: this.quiet
        ? noProgress
        : (task, done, total) => this.display.progress(printable(task), done, total),
      warn: (message) => {
        this.display.pause();
        streams.stderr.write(`  Warning${this.quiet ? ` (${name})` : ''}: ${printable(message)}\n`);
      },
    };
  }

  finish(
    name: string,
    folder: string,
    { findings, warnings, reused }: Summary,
    kept: boolean,
  ): void {
    this.totals[kept ? 'kept' : 'ran']++;
    this.totals.warnings += warnings.length;
    if (this.quiet) return;
    print(
      ...(reused > 0 && !kept
        ? [`  Took ${counted(reused, 'piece')} of work from checkpoints or shards.`]
        : []),
      ...findings.map((line) => `  ${line}`),
      `  The results of ${name} are in ${shown(folder)}${kept ? ' (unchanged, so kept)' : ''}`,
    );
  }

  listener(ranElsewhere = false): PipelineListener {
    return {
      start: ({ name }) => this.start(name),
      finish: ({ name, job }, summary, kept) =>
        this.finish(name, job.output, summary, kept && !ranElsewhere),
    };
  }

  say(message: string): void {
    this.display.pause();
    if (!this.quiet) streams.stderr.write(`  ${printable(message)}\n`);
  }

  conclude(report: string | undefined): void {
    if (this.quiet) return;
    const { ran, kept, warnings } = this.totals;
    print(
      `Done in ${formatDuration(process.uptime())}: ${counted(ran, 'stage')} run${kept > 0 ? ` and ${kept} kept` : ''}, with ${warnings > 0 ? counted(warnings, 'warning') : 'no warnings'}.`,
      ...(report === undefined ? [] : [`Report: ${shown(report)}`]),
    );
  }

  readonly close = (): void => this.display.pause();
}

async function run(pipeline: Pipeline, { quiet, dryRun }: Manner, file = ''): Promise<void> {
  const isLocal = pipeline.executor.executor === 'local';
  if (dryRun) {
    const { describeSteps, warnOfDevice } = await import('./dry-run.js');
    await describeSteps(await checkPipeline(pipeline));
    return isLocal ? warnOfDevice(pipeline.machine) : undefined;
  }
  const terminal = new Console(quiet);
  const onSlurm = async (steps: readonly CheckedStep[]): Promise<void> => {
    const { runOnSlurm } = await import('../pipeline/slurm/supervise.js');
    return runOnSlurm(pipeline, steps, file, {
      ...terminal.start('Slurm'),
      say: (message) => terminal.say(message),
    });
  };
  terminal.conclude(
    await runPipeline(pipeline, terminal.listener(!isLocal), isLocal ? undefined : onSlurm).finally(
      terminal.close,
    ),
  );
}

async function readFile(path: string, overrides: Overrides): Promise<Pipeline> {
  return (await import('../pipeline/pipeline-file.js')).readPipeline(path, overrides);
}

export async function runPipelineFile(
  path: string,
  overrides: Overrides,
  manner: Manner,
): Promise<void> {
  return run(await readFile(path, overrides), manner, path);
}

export async function runPartOfFile(
  path: string,
  overrides: Overrides,
  { stage, quiet }: { stage: string; quiet: boolean },
  share?: Share,
): Promise<void> {
  const terminal = new Console(quiet);
  const { runPart } = await import('../pipeline/run-part.js');
  await runPart(await readFile(path, overrides), stage, terminal.listener(), share).finally(
    terminal.close,
  );
}

export async function cancelJobs(path: string, overrides: Overrides): Promise<void> {
  const submission = new Submission((await readFile(path, overrides)).output);
  const count = submission.jobs.active();
  submission.cancel();
  print(count > 0 ? 'Cancelled its Slurm jobs. What is done is kept.' : 'It has no Slurm jobs.');
}

export function runOneStage(stage: Stage, given: object, manner: Manner): Promise<void> {
  return run(singleStage(stage, given, 'name'), manner);
}
