import { LazyDevice } from '../compute/open-device.js';
import { NotYetMade } from '../stages/stage.js';
import { isUpToDate, planJob, provenanceOf, runJob } from './job.js';
import type { Listener, PlannedJob } from './job.js';
import type { Pipeline, PipelineStep } from './pipeline-file.js';
import { resolveReferences } from './references.js';
import type { Producer } from './references.js';
import { RunReport } from './run-report.js';
import type { Summary } from './summary.js';

export interface CheckedStep extends PipelineStep {
  /** The earlier stages whose outputs it reads. */
  after: string[];
  /** Absent if too little can be known before those have run. */
  planned?: PlannedJob;
}

export interface PipelineListener {
  start(step: PipelineStep): Listener;
  finish(step: PipelineStep, summary: Summary, kept: boolean): void;
}

/** Checks every stage, as far as is possible before any has run. Nothing is written. */
export async function checkPipeline({ steps, report }: Pipeline): Promise<CheckedStep[]> {
  const producers = new Map<string, Producer>();
  const checked: CheckedStep[] = [];
  for (const step of steps) {
    try {
      const { job, needs } = step.isAlone
        ? { job: step.job, needs: [] }
        : resolveReferences(step.job, producers);
      const planned = await planJob(job, new Set(needs.map(({ path }) => path))).catch(
        (error: unknown) => {
          if (error instanceof NotYetMade) return undefined;
          throw error;
        },
      );
      producers.set(step.name, { folder: job.output, outputs: planned?.plan.outputs });
      checked.push({ ...step, after: [...new Set(needs.map(({ stage }) => stage))], planned });
    } catch (error) {
      throw step.locate(error);
    }
  }
  await new RunReport(report).check();
  return checked;
}

/** Whether a run would keep the stage. Undefined where that depends on earlier stages. */
export async function wouldKeep({ after, planned }: CheckedStep): Promise<boolean | undefined> {
  return after.length > 0 || !planned
    ? undefined
    : isUpToDate(planned, await provenanceOf(planned));
}

/** Gives the report's path, if it writes one. */
export async function runPipeline(
  pipeline: Pipeline,
  listener: PipelineListener,
): Promise<string | undefined> {
  const report = new RunReport(pipeline.report);
  const steps = await checkPipeline(pipeline);
  const producers = new Map<string, Producer>();
  const devices = new LazyDevice(pipeline.machine);
  try {
    for (const step of steps) {
      try {
        const planned =
          (step.after.length === 0 && step.planned) ||
          (await planJob(resolveReferences(step.job, producers).job));
        const { summary, kept } = await runJob(planned, devices, listener.start(step));
        producers.set(step.name, { folder: planned.output, outputs: summary.outputs });
        report.add(step.name, planned, summary, kept);
        listener.finish(step, summary, kept);
      } catch (error) {
        throw step.locate(error);
      }
    }
  } finally {
    await devices.close();
  }
  return report.write();
}
