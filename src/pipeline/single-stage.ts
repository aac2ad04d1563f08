import * as z from 'zod';
import { parseOptions, type Spelling } from '../analysis/options/parse.js';
import type { Stage } from '../analysis/stage.js';
import { noProgress } from '../common/progress.js';
import { resolveFrom } from './job.js';
import type { Pipeline } from './pipeline-file.js';
import { type RunOptions, runOptions } from './run-options.js';
import { runPipeline } from './run-pipeline.js';
import { executorOptions } from './slurm/options.js';
import type { Summary } from './summary.js';

/** A stage by itself is a pipeline that writes straight into `output`, with paths from the working folder. */
export function singleStage(stage: Stage, given: object, spelling: Spelling): Pipeline {
  const { output, force, report, background, device, threads, memory, seed, scratch, ...options } =
    parseOptions(stage.options.extend(runOptions), given, spelling) as Record<string, unknown> &
      z.output<z.ZodObject<typeof runOptions>>;
  const base = process.cwd();
  const machine = {
    device,
    threads,
    memory,
    seed,
    scratch: scratch && resolveFrom(process.cwd(), scratch),
  };
  const folder = resolveFrom(base, output);
  const job = { stage, options, base, output: folder, machine, force };
  return {
    output: folder,
    machine,
    executor: z.object(executorOptions).parse({}),
    steps: [{ name: stage.name, job, locate: (error) => error, isAlone: true }],
    report: {
      isWanted: report,
      folder,
      background: background && resolveFrom(base, background),
      force,
    },
  };
}

/** Runs a stage silently. Its warnings are in the summary. */
export async function runStage(stage: Stage, given: object): Promise<Summary> {
  let result: Summary;
  await runPipeline(singleStage(stage, given, 'key'), {
    start: () => ({ progress: noProgress, warn: () => {} }),
    finish: (_, summary) => (result = summary),
  });
  return result!;
}

export type OptionsOf<Declared extends { options: z.ZodType }> = z.input<Declared['options']> &
  RunOptions;

/** Runs a stage on files, and returns what it writes to summary.json. */
export type StageRun<Options> = (options: Options) => Promise<Summary>;

export function runnerOf(stage: Stage): StageRun<object> {
  return (options) => runStage(stage, options);
}
