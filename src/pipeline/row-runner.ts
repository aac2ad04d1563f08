// Runs a stage's independent rows. Each that succeeds is kept, whatever happens to the others.
import { createHash } from 'node:crypto';
import { copyFileSync, linkSync, mkdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { RowWork, RunContext } from '../analysis/plan.js';
import { errorMessage, InputError } from '../common/errors.js';
import { isInShare, stopIfShared } from '../common/ledger.js';
import { counted, listSome } from '../common/wording.js';
import { fileFault, isFile } from '../io/files.js';
import { mapItems } from '../stats/tasks/map.js';
import { type FileLedger, loadRecord, saveRecord, unfinishedPath } from './checkpoints.js';

export interface RowSetting {
  folder: string;
  outputs: Record<string, string>;
  /** All that decides a row's result, besides its own files and facts. */
  settings: unknown;
  hashesOf(paths: readonly string[]): Promise<string[]>;
  ledger: FileLedger;
  context: RunContext;
}

interface RowRecord<Result> {
  result: Result;
  warnings: string[];
  written: string[];
}

const RECORD = 'done';

/** The file stays where it is too, until the whole stage has succeeded. */
function place(from: string, to: string): void {
  try {
    try {
      linkSync(from, to);
    } catch {
      copyFileSync(from, to);
    }
  } catch (error) {
    throw fileFault('write', to, error);
  }
}

async function runRow<Result>(
  { outputs, context }: RowSetting,
  folder: string,
  run: (context: RunContext) => Promise<Result>,
): Promise<RowRecord<Result>> {
  try {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileFault('write', folder, error);
  }
  const warnings = new Set<string>();
  const written = new Set<string>();
  const result = await run({
    ...context,
    ledger: undefined,
    progress: () => {},
    warn: (message) => warnings.add(message),
    output: (key) => {
      written.add(key);
      return join(folder, basename(outputs[key]));
    },
  }).catch((error: unknown) => {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  });
  const record = { result, warnings: [...warnings], written: [...written] };
  saveRecord(join(folder, RECORD), record);
  return record;
}

function failureOf(failures: readonly [name: string, error: unknown][], total: number): Error {
  const [name, error] = failures[0];
  const names = listSome(
    failures.map(([failedRow]) => failedRow),
    20,
  );
  if (total === 1 && error instanceof Error) return error;
  const which =
    failures.length > 1
      ? `${counted(failures.length, 'scan')} failed: ${names}. First, ${name}:`
      : `${name} failed:`;
  const message = `${which} ${errorMessage(error)}${failures.length < total ? ' The others are done, and a rerun keeps them.' : ''}`;
  if (error instanceof InputError) return new InputError(message, error.option);
  return Object.assign(new Error(message), { stack: `${message}\n${(error as Error).stack}` });
}

export async function runRows<Result>(
  setting: RowSetting,
  task: string,
  rows: readonly RowWork<Result>[],
): Promise<Result[]> {
  const { context, ledger, outputs } = setting;
  const inShare = rows.filter((_, index) => isInShare(index, rows.length, ledger.share));
  const results: Result[] = [];
  const failures: [string, unknown][] = [];
  const rowResult = async ({ name, files, facts, run }: RowWork<Result>): Promise<Result> => {
    const identity = JSON.stringify([setting.settings, name, facts, await setting.hashesOf(files)]);
    const folder = unfinishedPath(
      setting.folder,
      createHash('sha256').update(identity).digest('hex'),
    );
    const fileOf = (key: string): string => join(folder, basename(outputs[key]));
    let record = loadRecord<RowRecord<Result>>(join(folder, RECORD));
    if (record?.written.every((key) => isFile(fileOf(key)))) ledger.reused++;
    else record = await runRow(setting, folder, run);
    record.warnings.forEach(context.warn);
    for (const key of ledger.share ? [] : record.written) place(fileOf(key), context.output(key));
    return record.result;
  };
  // Each row keeps its own files, under a name that does not change when rows are added.
  await mapItems(context, { key: task, count: inShare.length, checkpoint: 'none' }, async (at) => {
    try {
      results.push(await rowResult(inShare[at]));
    } catch (error) {
      // What cannot be written for one row cannot be for the next.
      if (error instanceof InputError && error.message.startsWith('Cannot write')) throw error;
      failures.push([inShare[at].name, error]);
    }
  });
  if (failures.length > 0) throw failureOf(failures, rows.length);
  stopIfShared(ledger);
  return results;
}
