import { NotYetMade } from '../analysis/plan.js';
import { InputError } from '../common/errors.js';
import { collectGarbage } from '../common/memory.js';
import { LazyDevice } from '../compute/open-device.js';
import { withLock } from './folder-lock.js';
import { hashInputs, isUpToDate, planJob, type PlannedJob, provenanceOf } from './job.js';
import type { Pipeline, PipelineStep } from './pipeline-file.js';
import { type Producer, resolveReferences } from './references.js';
import { type Listener, runJob } from './run-job.js';
import { RunReport } from './run-report.js';
import { Submission } from './slurm/submission.js';
import type { Summary } from './summary.js';

const LARGE_STAGE = 300 * 2 ** 20;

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
    : Boolean(planned.folder.previous) &&
        isUpToDate(planned, provenanceOf(planned, await hashInputs(planned)));
}

async function runSteps(
  pipeline: Pipeline,
  steps: readonly CheckedStep[],
  listener: PipelineListener,
  mayRun?: () => void,
): Promise<string | undefined> {
  const report = new RunReport(pipeline.report);
  const producers = new Map<string, Producer>();
  const devices = new LazyDevice(pipeline.machine);
  try {
    for (const step of steps) {
      try {
        const planned =
          (step.after.length === 0 && step.planned) ||
          (await planJob(resolveReferences(step.job, producers).job));
        const run = (): ReturnType<typeof runJob> =>
          runJob(
            { ...planned, force: planned.force && !mayRun },
            devices,
            listener.start(step),
            mayRun,
          );
        const { summary, kept } = await (step.isAlone ? run() : withLock(planned.output, run));
        producers.set(step.name, { folder: planned.output, outputs: summary.outputs });
        report.add(step.name, planned, summary, kept);
        listener.finish(step, summary, kept);
        // The kernels' memory is given back only with their device.
        if ((planned.plan.cost?.bytes ?? 0) > LARGE_STAGE || pipeline.machine.memory)
          await devices.close().then(collectGarbage);
      } catch (error) {
        throw step.locate(error);
      }
    }
  } finally {
    await devices.close();
  }
  return report.write();
}

function refuseToRun(): never {
  throw new InputError('Its inputs or options changed while its jobs ran. Run again.');
}

/**
 * Gives the report's path, if it writes one.
 * @param elsewhere Runs the stages on other machines. Their results are then only reported here.
 */
export async function runPipeline(
  pipeline: Pipeline,
  listener: PipelineListener,
  elsewhere?: (steps: readonly CheckedStep[]) => Promise<void>,
): Promise<string | undefined> {
  const steps = await checkPipeline(pipeline);
  return withLock(pipeline.output, async () => {
    if (elsewhere) await elsewhere(steps);
    else new Submission(pipeline.output).refuseIfActive();
    return runSteps(pipeline, steps, listener, elsewhere && refuseToRun);
  });
}
