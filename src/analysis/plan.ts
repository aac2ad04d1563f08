// A stage that has been checked against its files, as the pipeline sees it.
import type { Warn } from '../common/errors.js';
import type { ScratchFile } from '../common/workspace.js';
import type { Listing, StageReport } from '../report/content.js';
import type { ModelContext } from '../stats/context.js';
import type { Outcome } from './outcome.js';
import type { StoredResult } from './reports/stored-result.js';

export interface PlanContext {
  /** The absolute form of a path that the user typed. */
  resolve(path: string): string;
  /** Resolves a path and notes it as an input. Throws `NotYetMade` if it is pending. */
  input(path: string): string;
  /** Whether an earlier stage has still to write this file. */
  isPending(path: string): boolean;
  seed: number;
  /** In bytes. */
  memoryLimit: number;
  /** Where `RunContext.scratchFile` will put its files. */
  scratchFolder: string;
  warn: Warn;
}

/** Bytes to allow for the process itself, in an estimate of memory. */
export const NODE_ITSELF = 150 * 2 ** 20;

/** The rest of a stage's checks must wait until an earlier stage has run. */
export class NotYetMade extends Error {}

export interface Plan {
  /** Every option, with the defaults that depend on others filled in. */
  options: object;
  /** What will be done, in a few lines. */
  description: string[];
  /** The file name for each output that may be written. */
  outputs: Record<string, string>;
  /** For a dry run: who is paired with which file, and so on. */
  preview: () => Listing[];
  /** Unknown until the inputs exist. */
  cost?: Cost;
  /** Set if the work can be shared among processes: see common/ledger.ts. There are at most `count` pieces. */
  tasks?: { kind: 'rows' | 'resamples'; count: number };
  run(context: RunContext): Promise<Outcome>;
  /** Also called for a result that was kept. It imports its own code, which is heavy. */
  report: (stored: StoredResult) => Promise<StageReport>;
}

/** Rough times on one core of the machine in docs/performance.md. */
export interface Work {
  serialSeconds: number;
  /** What threads can share. */
  parallelSeconds: number;
}

export interface Cost extends Work {
  bytes: number;
  scratchBytes?: number;
}

export interface RunContext extends ModelContext {
  /** Where to write an output. Files move into place together when the stage has succeeded. */
  output: (key: string) => string;
  /** Adds a step's duration to the summary. */
  timed: <Result>(step: string, work: () => Promise<Result>) => Promise<Result>;
  scratchFile: () => ScratchFile;
  /** Runs the rows that are not yet done. If some fail, the others finish first. A shard ends here. */
  eachRow: <Result>(task: string, rows: readonly RowWork<Result>[]) => Promise<Result[]>;
}

export interface RowWork<Result> {
  name: string;
  /** With the options, these decide its result. */
  files: string[];
  facts?: unknown;
  /** The result must be plain data. */
  run: (context: RunContext) => Promise<Result>;
}
