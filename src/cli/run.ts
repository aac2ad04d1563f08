import { noProgress } from '../common/progress.js';
import { counted } from '../common/wording.js';
import { shown } from '../io/files.js';
import type { Listener } from '../pipeline/job.js';
import type { Overrides, Pipeline } from '../pipeline/pipeline-file.js';
import { checkPipeline, runPipeline } from '../pipeline/run-pipeline.js';
import { singleStage } from '../pipeline/single-stage.js';
import type { Summary } from '../pipeline/summary.js';
import type { Stage } from '../stages/stage.js';
import { print, printable } from './print.js';
import { formatDuration, progressDisplay } from './progress.js';

interface Manner {
  quiet: boolean;
  dryRun: boolean;
}

/** Progress and warnings go to standard error, and findings to standard output. */
class Console {
  private readonly display = progressDisplay(process.stderr);
  private readonly totals = { ran: 0, kept: 0, warnings: 0 };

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

  finish(name: string, folder: string, { findings, warnings }: Summary, kept: boolean): void {
    this.totals[kept ? 'kept' : 'ran']++;
    this.totals.warnings += warnings.length;
    if (this.quiet) return;
    print(
      ...findings.map((line) => `  ${line}`),
      `  The results of ${name} are in ${shown(folder)}${kept ? ' (unchanged, so kept)' : ''}`,
    );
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

async function run(pipeline: Pipeline, { quiet, dryRun }: Manner): Promise<void> {
  if (dryRun) return (await import('./dry-run.js')).describeSteps(await checkPipeline(pipeline));
  const terminal = new Console(quiet);
  const report = await runPipeline(pipeline, {
    start: ({ name }) => terminal.start(name),
    finish: ({ name, job }, summary, kept) => terminal.finish(name, job.output, summary, kept),
  }).finally(terminal.close);
  terminal.conclude(report);
}

export async function runPipelineFile(
  path: string,
  overrides: Overrides,
  manner: Manner,
): Promise<void> {
  const { readPipeline } = await import('../pipeline/pipeline-file.js');
  return run(await readPipeline(path, overrides), manner);
}

export function runOneStage(stage: Stage, given: object, manner: Manner): Promise<void> {
  return run(singleStage(stage, given, 'name'), manner);
}
