// One stage of a pipeline, or a share of one, as a scheduler's task runs it.
import { InputError } from '../common/errors.js';
import type { Share } from '../common/ledger.js';
import { quote, suggest } from '../common/wording.js';
import { LazyDevice } from '../compute/open-device.js';
import { shown } from '../io/files.js';
import { withLock } from './folder-lock.js';
import { planJob, type PlannedJob } from './job.js';
import type { Pipeline, PipelineStep } from './pipeline-file.js';
import { type Producer, resolveReferences } from './references.js';
import { runJob, runShare } from './run-job.js';
import type { PipelineListener } from './run-pipeline.js';
import { RunReport } from './run-report.js';
import { readSummary } from './summary.js';

/** From the stored results of the stages that it reads. */
export async function planAfterEarlier(
  { steps }: Pipeline,
  step: PipelineStep,
): Promise<PlannedJob> {
  const producers = new Map<string, Producer>();
  for (const { name, job } of steps.slice(0, steps.indexOf(step)))
    producers.set(name, { folder: job.output, outputs: (await readSummary(job.output))?.outputs });
  const { job, needs } = resolveReferences(step.job, producers);
  const lacking = needs.find(({ stage }) => !producers.get(stage)!.outputs)?.stage;
  if (lacking !== undefined)
    throw new InputError(
      `It reads stage ${quote(lacking)}, and ${shown(producers.get(lacking)!.folder)} holds no result. Merge that stage first.`,
    );
  return planJob(job);
}

/** Without a share it finishes the stage, doing itself whatever no shard has done. */
export async function runPart(
  pipeline: Pipeline,
  name: string,
  listener: PipelineListener,
  share?: Share,
): Promise<void> {
  const step = pipeline.steps.find((candidate) => candidate.name === name);
  if (!step)
    throw new InputError(
      `The pipeline has no stage ${quote(name)}. ${suggest(
        name,
        pipeline.steps.map((candidate) => candidate.name),
      )}`,
    );
  const devices = new LazyDevice(pipeline.machine);
  try {
    const job = await planAfterEarlier(pipeline, step);
    if (share)
      return await withLock(
        job.output,
        () => runShare(job, devices, listener.start(step), share),
        true,
      );
    const { summary, kept } = await withLock(job.output, () =>
      runJob(job, devices, listener.start(step)),
    );
    new RunReport(pipeline.report).add(name, job, summary, kept);
    listener.finish(step, summary, kept);
  } catch (error) {
    throw step.locate(error);
  } finally {
    await devices.close();
  }
}
