// One stage with its options: planned, and compared with what is stored.
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { relative, resolve } from 'node:path';
import type { MachineSettings } from '../analysis/options/machine.js';
import { withFileSpelling } from '../analysis/options/parse.js';
import { planStage } from '../analysis/plan-stage.js';
import { NotYetMade, type Plan, type PlanContext } from '../analysis/plan.js';
import type { Stage } from '../analysis/stage.js';
import { machineMemory, parseSize } from '../common/memory.js';
import { version } from '../common/package.js';
import { compareNaturally } from '../common/wording.js';
import { hashFiles } from '../io/hashes.js';
import { OutputFolder } from './output-folder.js';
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
    scratchFolder: scratchFolderOf(job),
    warn: (message) => warnings.add(message),
  };
  const plan = await planStage(job.stage, job.options, context);
  const folder = await OutputFolder.open(job.output);
  folder.check(Object.values(plan.outputs), inputs, job.force);
  return { ...job, plan, inputs, warnings, folder };
}

export type Provenance = Pick<
  Summary,
  'version' | 'stage' | 'options' | 'inputs' | 'seed' | 'fingerprint'
>;

export function scratchFolderOf({ machine, output }: Job): string {
  return machine.scratch ?? output;
}

export async function hashInputs(
  { inputs }: PlannedJob,
  signal?: AbortSignal,
): Promise<Map<string, string>> {
  const paths = [...inputs];
  return new Map((await hashFiles(paths, signal)).map((hash, index) => [paths[index], hash]));
}

/** All that decides a piece of work, besides the inputs. Threads and memory do not, and the device only by rounding. */
export function settingsOf({
  stage,
  plan,
  machine: { seed },
}: PlannedJob): Omit<Provenance, 'inputs' | 'fingerprint'> {
  return { version, stage: stage.name, options: withFileSpelling(plan.options), seed };
}

export function provenanceOf(job: PlannedJob, hashes: ReadonlyMap<string, string>): Provenance {
  // Files are noted as they are read, which may be in any order.
  const named = [...hashes]
    .map(([path, hash]) => [relative(job.base, path), hash] as const)
    .sort(([first], [second]) => compareNaturally(first, second));
  const record = { ...settingsOf(job), inputs: Object.fromEntries(named) };
  return { ...record, fingerprint: digest([record, job.machine.device]) };
}

/** Names checkpoints and shards. It leaves out the device, so that any device can finish another's work. */
export function workFingerprint(provenance: Provenance): string {
  return digest({ ...provenance, fingerprint: undefined });
}

function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

export function isUpToDate({ folder, force }: PlannedJob, { fingerprint }: Provenance): boolean {
  return !force && folder.previous?.fingerprint === fingerprint && folder.isComplete();
}
