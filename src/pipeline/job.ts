// One stage with its options: planned, compared with what is stored, and run.
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { relative, resolve } from 'node:path';
import type { Warn } from '../common/errors.js';
import { machineMemory, parseSize } from '../common/memory.js';
import type { Progress } from '../common/progress.js';
import { version } from '../common/package.js';
import type { LazyDevice } from '../compute/open-device.js';
import { hashFiles } from '../io/hashes.js';
import type { MachineSettings } from '../stages/options/machine.js';
import { withFileSpelling } from '../stages/options/parse.js';
import { NotYetMade } from '../stages/stage.js';
import type { Plan, PlanContext, RunContext, Stage } from '../stages/stage.js';
import { OutputFolder } from './output-folder.js';
import { FORMAT_VERSION } from './summary.js';
import type { Summary } from './summary.js';

export interface Job {
  stage: Stage;
  options: Record<string, unknown>;
  /** Absolute. Relative paths in the options start from `base`. */
  base: string;
  output: string;
  machine: MachineSettings;
  /** Run even if nothing has changed, and replace files that are in the way. */
  force: boolean;
}

export interface PlannedJob extends Job {
  plan: Plan;
  inputs: Set<string>;
  warnings: Set<string>;
  folder: OutputFolder;
}

export interface Listener {
  progress: Progress;
  warn: Warn;
}

export function resolveFrom(base: string, path: string): string {
  return resolve(
    base,
    path.replace(/^~(?=[/\\])/, () => homedir()),
  );
}

/** Checks a job without writing anything. `pending` are files that earlier stages will write. */
export async function planJob(
  job: Job,
  pending: ReadonlySet<string> = new Set(),
): Promise<PlannedJob> {
  const { seed, memory } = job.machine;
  const inputs = new Set<string>();
  const warnings = new Set<string>();
  const context: PlanContext = {
    resolve: (path) => resolveFrom(job.base, path),
    input: (path) => {
      const file = context.resolve(path);
      if (pending.has(file)) throw new NotYetMade();
      inputs.add(file);
      return file;
    },
    isPending: (path) => pending.has(path),
    seed,
    memoryLimit: memory === undefined ? machineMemory() : parseSize(memory),
    warn: (message) => warnings.add(message),
  };
  const plan = await job.stage.plan(job.options, context);
  const folder = await OutputFolder.open(job.output);
  folder.check(Object.values(plan.outputs), inputs, job.force);
  return { ...job, plan, inputs, warnings, folder };
}

type Provenance = Pick<
  Summary,
  'version' | 'stage' | 'options' | 'inputs' | 'seed' | 'fingerprint'
>;

/** Threads and memory are left out of the fingerprint, because they change no result. */
export async function provenanceOf(
  { stage, plan, inputs, base, machine }: PlannedJob,
  signal?: AbortSignal,
): Promise<Provenance> {
  const paths = [...inputs];
  const hashes = (await hashFiles(paths, signal)).map(
    (hash, index) => [relative(base, paths[index]), hash] as const,
  );
  const record = {
    version,
    stage: stage.name,
    options: withFileSpelling(plan.options),
    inputs: Object.fromEntries(hashes),
    seed: machine.seed,
  };
  return {
    ...record,
    fingerprint: createHash('sha256')
      .update(JSON.stringify([record, machine.device]))
      .digest('hex'),
  };
}

export function isUpToDate({ folder, force }: PlannedJob, { fingerprint }: Provenance): boolean {
  return !force && folder.previous?.fingerprint === fingerprint && folder.isComplete();
}

export async function runJob(
  job: PlannedJob,
  devices: LazyDevice,
  listener: Listener,
): Promise<{ summary: Summary; kept: boolean }> {
  const { plan, folder, warnings } = job;
  const timings: Record<string, number> = {};
  const timed: RunContext['timed'] = async (step, work) => {
    const start = performance.now();
    const result = await work();
    timings[step] = Number(((timings[step] ?? 0) + (performance.now() - start) / 1000).toFixed(3));
    return result;
  };
  // Where nothing could be kept, the inputs are hashed while the stage runs.
  const hashing = new AbortController();
  const provenance = timed('hash', () => provenanceOf(job, hashing.signal));
  provenance.catch(() => {});
  if (!job.force && folder.previous && isUpToDate(job, await provenance)) {
    for (const message of folder.previous.warnings) listener.warn(message);
    return { summary: folder.previous, kept: true };
  }

  for (const message of warnings) listener.warn(message);
  const written = new Set<string>();
  let device = 'cpu';
  const context: RunContext = {
    seed: job.machine.seed,
    progress: listener.progress,
    timed,
    warn: (message) => {
      if (!warnings.has(message)) listener.warn(message);
      warnings.add(message);
    },
    device: async (operations) => {
      const opened = await devices.get(operations);
      device = opened.name;
      return opened;
    },
    output: (key) => {
      written.add(key);
      return folder.stagedPath(plan.outputs[key]);
    },
  };
  try {
    // A device that was asked for by name, and is absent, is refused before any long work.
    if (job.machine.device !== 'auto') await devices.get(0);
    const outcome = await timed('total', () => plan.run(context));
    const { fingerprint, ...record } = await provenance;
    const outputs = Object.fromEntries(
      Object.entries(plan.outputs).filter(([key]) => written.has(key)),
    );
    const summary: Summary = {
      ...{
        format_version: FORMAT_VERSION,
        product: 'voxtract' as const,
        ...record,
        device,
        timings,
      },
      ...{ warnings: [...warnings], ...outcome, outputs, fingerprint },
    };
    folder.commit(summary);
    return { summary: JSON.parse(JSON.stringify(summary)) as Summary, kept: false };
  } finally {
    hashing.abort();
    folder.discard();
  }
}
