import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Outcome } from '../analysis/outcome.js';
import { InputError } from '../common/errors.js';
import { shown } from '../io/files.js';

export const SUMMARY_FILE = 'summary.json';
export const FORMAT_VERSION = 1;

/** The content of a stage's summary.json. */
export interface Summary extends Outcome {
  format_version: number;
  product: 'voxtract';
  version: string;
  stage: string;
  /** Spelt as in a pipeline file, with defaults filled in. */
  options: Record<string, unknown>;
  /** The SHA-256 of each file that was read. */
  inputs: Record<string, string>;
  device: string;
  seed: number;
  /** In seconds. */
  timings: Record<string, number>;
  /** How many resamples, scans or tracts came from checkpoints or shards. */
  reused: number;
  warnings: string[];
  /** Each output's path from the stage's folder. */
  outputs: Record<string, string>;
  /** Equal for runs that would give the same outputs. */
  fingerprint: string;
}

/** Undefined if the file is absent, damaged or another program's. */
export async function readSummary(
  folder: string,
  name = SUMMARY_FILE,
): Promise<Summary | undefined> {
  const path = join(folder, name);
  const summary = (await readFile(path, 'utf8')
    .then(JSON.parse)
    .catch(() => undefined)) as Summary | undefined;
  if (summary?.product !== 'voxtract' || typeof summary.outputs !== 'object') return undefined;
  if (summary.format_version <= FORMAT_VERSION) return summary;
  throw new InputError(
    `${shown(path)} was written by a later voxtract (${summary.version}). Upgrade, or choose another output folder.`,
  );
}
