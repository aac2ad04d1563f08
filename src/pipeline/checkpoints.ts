// A stage's unfinished work, kept in a hidden folder until the stage succeeds.
import { randomUUID } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { gunzipSync, gzipSync } from 'node:zlib';
import { errorMessage, type Warn } from '../common/errors.js';
import type { Entry, Ledger, Share } from '../common/ledger.js';
import { fileFault } from '../io/files.js';

const UNFINISHED = '.unfinished';
/** What we put there starts with a fingerprint. */
const OWN = /^[\da-f]{64}/;
const LEAST_INTERVAL_MS = 1000;
/** Saving takes at most this share of the time. */
const SAVING_SHARE = 0.02;
/** A finished record of more is not held in memory, nor written again with the others. */
const LARGE_RECORD = 2 ** 23;
const BYTES_SAVED_A_MS = 5e4;

export function unfinishedPath(folder: string, name = ''): string {
  return join(folder, UNFINISHED, name);
}

/** Whole or not at all. gzip's checksum shows any later damage. */
export function saveRecord(path: string, value: unknown): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.partial`, gzipSync(serialize(value), { level: 1 }));
    renameSync(`${path}.partial`, path);
  } catch (error) {
    rmSync(`${path}.partial`, { force: true });
    throw fileFault('write', path, error);
  }
}

/** Undefined if it is absent or damaged, and so must be made again. */
export function loadRecord<Value>(path: string): Value | undefined {
  try {
    return deserialize(gunzipSync(readFileSync(path))) as Value;
  } catch {
    return undefined;
  }
}

const ownNames = (folder: string): string[] =>
  existsSync(unfinishedPath(folder))
    ? readdirSync(unfinishedPath(folder)).filter((name) => OWN.test(name))
    : [];

export function clearUnfinished(folder: string): void {
  for (const name of ownNames(folder))
    rmSync(unfinishedPath(folder, name), { recursive: true, force: true });
  if (existsSync(unfinishedPath(folder)) && readdirSync(unfinishedPath(folder)).length === 0)
    rmdirSync(unfinishedPath(folder));
}

/** Each is serialised. */
type Records = Map<string, Uint8Array>;

/** Each process writes files of its own, and reads all that have its fingerprint. */
export class FileLedger implements Ledger {
  /** How many pieces of work were not done again. */
  reused = 0;
  isInTask = false;
  private readonly closed: Records = new Map();
  /** Those that their tasks still add to. */
  private readonly growing = new Map<string, unknown>();
  private readonly branches: number[] = [];
  private readonly opened = new Map<string, number>();
  private earlier?: Records[];
  private path?: string;
  private nextSave = 0;
  private isUnsaved = false;

  constructor(
    private readonly folder: string,
    private readonly fingerprint: () => Promise<string>,
    private readonly warn: Warn,
    readonly share?: Share,
  ) {}

  async open<Record>(label: string): Promise<Entry<Record>> {
    const fingerprint = await this.fingerprint();
    if (!this.earlier) {
      const names = ownNames(this.folder).filter(
        (name) => name.startsWith(`${fingerprint}-`) && !name.endsWith('.partial'),
      );
      this.earlier = names
        .sort()
        .flatMap((name) => loadRecord<Records>(unfinishedPath(this.folder, name)) ?? []);
      this.path = this.newPath(fingerprint);
      this.nextSave = performance.now() + LEAST_INTERVAL_MS;
    }
    const place = `${this.branches.join('.')} ${label}`;
    const turn = this.opened.get(place) ?? 0;
    this.opened.set(place, turn + 1);
    const key = `${turn} ${place}`;
    const earlier = this.earlier.flatMap((records) =>
      records.has(key) ? [deserialize(records.get(key)!) as Record] : [],
    );
    for (const records of this.earlier) records.delete(key);
    const began = performance.now();
    return {
      earlier,
      reused: (count) => (this.reused += count),
      keep: (record) => {
        this.growing.set(key, record);
        this.isUnsaved = true;
        if (performance.now() >= this.nextSave) this.trySaving();
      },
      close: () => this.close(key, fingerprint, performance.now() - began),
    };
  }

  async inBranch<Result>(branch: number, work: () => Promise<Result>): Promise<Result> {
    this.branches.push(branch);
    try {
      return await work();
    } finally {
      this.branches.pop();
    }
  }

  private close(key: string, fingerprint: string, milliseconds: number): void {
    if (!this.growing.has(key)) return;
    this.orWarn(() => {
      const record = serialize(this.growing.get(key));
      const isWorthSaving = record.length / BYTES_SAVED_A_MS < SAVING_SHARE * milliseconds;
      if (record.length <= LARGE_RECORD) this.closed.set(key, record);
      else if (isWorthSaving || this.share)
        saveRecord(this.newPath(fingerprint), new Map([[key, record]]));
    });
    this.growing.delete(key);
  }

  private newPath(fingerprint: string): string {
    return unfinishedPath(this.folder, `${fingerprint}-${randomUUID()}`);
  }

  save(): void {
    if (!this.isUnsaved) return;
    const start = performance.now();
    try {
      const records = new Map(this.closed);
      for (const [key, record] of this.growing) records.set(key, serialize(record));
      saveRecord(this.path!, records);
      this.isUnsaved = false;
    } finally {
      this.nextSave =
        performance.now() + Math.max(LEAST_INTERVAL_MS, (performance.now() - start) / SAVING_SHARE);
    }
  }

  readonly trySaving = (): void => this.orWarn(() => this.save());

  /** The work goes on without its checkpoint: the disk may have room again by the end. */
  private orWarn(save: () => void): void {
    try {
      save();
    } catch (error) {
      this.warn(
        `A checkpoint was not saved. ${errorMessage(error).replace(/\.unfinished\S*:/, '.unfinished:')}`,
      );
    }
  }
}
