// Runs a planned stage, or a share of it, in a folder that it has locked.
import { mkdirSync } from 'node:fs';
import type { Outcome } from '../analysis/outcome.js';
import type { RunContext } from '../analysis/plan.js';
import type { Warn } from '../common/errors.js';
import { type Share, ShareDone } from '../common/ledger.js';
import type { Progress } from '../common/progress.js';
import type { ScratchFile } from '../common/workspace.js';
import type { Device } from '../compute/device.js';
import type { LazyDevice } from '../compute/open-device.js';
import { fileFault } from '../io/files.js';
import { hashFiles } from '../io/hashes.js';
import { openScratch } from '../io/scratch.js';
import { clearUnfinished, FileLedger } from './checkpoints.js';
import {
  hashInputs,
  isUpToDate,
  type PlannedJob,
  type Provenance,
  provenanceOf,
  scratchFolderOf,
  settingsOf,
  workFingerprint,
} from './job.js';
import { OutputFolder } from './output-folder.js';
import { runRows } from './row-runner.js';
import { FORMAT_VERSION, type Summary } from './summary.js';

export interface Listener {
  progress: Progress;
  warn: Warn;
}

/** What a stage is lent while it runs, and what it did with that. */
class JobRun {
  readonly timings: Record<string, number> = {};
  readonly written = new Set<string>();
  readonly ledger: FileLedger;
  private readonly lent = new Set<Device>();
  private readonly hashing = new AbortController();
  private hashes?: Promise<Map<string, string>>;
  private readonly scratchFiles: ScratchFile[] = [];

  constructor(
    private readonly job: PlannedJob,
    private readonly devices: LazyDevice,
    private readonly listener: Listener,
    share?: Share,
  ) {
    // A checkpoint that failed has no bearing on the result, so the summary does not record it.
    const told = new Set<string>();
    const warnOnce: Warn = (message) =>
      told.has(message) || (told.add(message) && listener.warn(message));
    this.ledger = new FileLedger(
      job.output,
      async () => workFingerprint(await this.provenance()),
      warnOnce,
      share,
    );
  }

  /** Under auto, it is known only once the work is done. */
  get device(): string {
    return [...this.lent].findLast(({ name }) => name !== 'cpu')?.name ?? 'cpu';
  }

  async provenance(): Promise<Provenance> {
    return provenanceOf(this.job, await this.allHashes());
  }

  async run(): Promise<Outcome> {
    const { job, devices, ledger } = this;
    for (const message of job.warnings) this.listener.warn(message);
    process.prependOnceListener('exit', ledger.trySaving);
    try {
      // A device that was asked for by name, and is absent or wrong, is refused before any long work.
      if (job.machine.device !== 'auto') await devices.lender(this.listener.warn)(0);
      return await this.timed('total', () => job.plan.run(this.context()));
    } finally {
      process.off('exit', ledger.trySaving);
      for (const file of this.scratchFiles) file.close();
    }
  }

  close(): void {
    this.hashing.abort();
    this.job.folder.discard();
  }

  private allHashes(): Promise<Map<string, string>> {
    return (this.hashes ??= this.timed('hash', () => hashInputs(this.job, this.hashing.signal)));
  }

  private readonly timed: RunContext['timed'] = async (step, work) => {
    const start = performance.now();
    const result = await work();
    this.timings[step] = Number(
      ((this.timings[step] ?? 0) + (performance.now() - start) / 1000).toFixed(3),
    );
    return result;
  };

  private context(): RunContext {
    const { job, listener, ledger, timed } = this;
    const { plan, folder, warnings } = job;
    // A shard of a thousand scans must not read them all.
    const hashesOf = async (paths: readonly string[]): Promise<string[]> => {
      const all = ledger.share ? undefined : await this.allHashes();
      return paths.every((path) => all?.has(path))
        ? paths.map((path) => all!.get(path)!)
        : hashFiles(paths);
    };
    const context: RunContext = {
      seed: job.machine.seed,
      progress: listener.progress,
      timed,
      ledger,
      warn: (message) => {
        if (!warnings.has(message)) listener.warn(message);
        warnings.add(message);
      },
      device: async (operations) => {
        const opened = await this.devices.lender(context.warn)(operations);
        this.lent.add(opened);
        return opened;
      },
      output: (key) => {
        this.written.add(key);
        return folder.stagedPath(plan.outputs[key]);
      },
      scratchFile: () => {
        const place = scratchFolderOf(job);
        try {
          mkdirSync(place, { recursive: true });
        } catch (error) {
          throw fileFault('write', place, error);
        }
        return this.scratchFiles[this.scratchFiles.push(openScratch(place)) - 1];
      },
      eachRow: (task, rows) =>
        runRows(
          {
            folder: job.output,
            outputs: plan.outputs,
            settings: settingsOf(job),
            hashesOf,
            ledger,
            context,
          },
          task,
          rows,
        ),
    };
    return context;
  }
}

/** @param mayRun Called if the stored result will not do. It may refuse. */
export async function runJob(
  planned: PlannedJob,
  devices: LazyDevice,
  listener: Listener,
  mayRun?: () => void,
): Promise<{ summary: Summary; kept: boolean }> {
  // Another run may have changed the folder between the plan and the lock.
  const folder = await OutputFolder.open(planned.output);
  folder.check(Object.values(planned.plan.outputs), planned.inputs, planned.force);
  folder.clearLeftovers();
  const job = { ...planned, folder };
  const run = new JobRun(job, devices, listener);
  try {
    // Where nothing could be kept, the inputs are hashed while the stage runs.
    const provenance = run.provenance();
    provenance.catch(() => {});
    if (!job.force && folder.previous && isUpToDate(job, await provenance)) {
      for (const message of folder.previous.warnings) listener.warn(message);
      return { summary: folder.previous, kept: true };
    }
    mayRun?.();
    const outcome = await run.run();
    const { fingerprint, ...record } = await provenance;
    const { device, timings, written, ledger } = run;
    const summary: Summary = {
      format_version: FORMAT_VERSION,
      product: 'voxtract' as const,
      ...record,
      device,
      timings,
      reused: ledger.reused,
      warnings: [...job.warnings],
      ...outcome,
      outputs: Object.fromEntries(
        Object.entries(job.plan.outputs).filter(([key]) => written.has(key)),
      ),
      fingerprint,
    };
    folder.commit(summary);
    clearUnfinished(job.output);
    return { summary: JSON.parse(JSON.stringify(summary)) as Summary, kept: false };
  } catch (error) {
    run.ledger.trySaving();
    throw error;
  } finally {
    run.close();
  }
}

/** Leaves its work where `runJob` will find it. A stage that cannot be shared leaves all to that. */
export async function runShare(
  job: PlannedJob,
  devices: LazyDevice,
  listener: Listener,
  share: Share,
): Promise<void> {
  if (!job.plan.tasks) return;
  const run = new JobRun(job, devices, listener, share);
  try {
    await run.run();
    throw new Error('A shard finished its whole stage.');
  } catch (error) {
    if (error instanceof ShareDone) return run.ledger.save();
    run.ledger.trySaving();
    throw error;
  } finally {
    run.close();
  }
}
