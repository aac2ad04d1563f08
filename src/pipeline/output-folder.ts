// A stage's folder changes all at once or not at all, and loses no file that is not the stage's own.
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { InputError } from '../common/errors.js';
import { holdOffStop, removeAtExit } from '../common/stopping.js';
import { fileFault, isFile, shown } from '../io/files.js';
import { readSummary, type Summary, SUMMARY_FILE } from './summary.js';

/** While files are being swapped, this lists the old and the new as ours. It is not a result. */
const SWAP_RECORD = '.replacing.json';

const LEFTOVER = /^\.(partial-[A-Za-z\d]{6}|[\da-f-]{36}\.partial)$/;

function identityOf(path: string): string | undefined {
  const stats = isFile(path) ? statSync(path, { bigint: true }) : undefined;
  return stats && `${stats.dev} ${stats.ino}`;
}

export class OutputFolder {
  private staging?: string;
  private removeStaging?: () => void;

  private constructor(
    readonly path: string,
    readonly previous: Summary | undefined,
    private readonly ownFiles: string[],
  ) {}

  static async open(path: string): Promise<OutputFolder> {
    const previous = await readSummary(path);
    const record = previous ?? (await readSummary(path, SWAP_RECORD));
    const files = Object.values(record?.outputs ?? {}).filter((file) =>
      resolve(path, String(file)).startsWith(path + sep),
    );
    return new OutputFolder(path, previous, previous ? [...files, SUMMARY_FILE] : files);
  }

  isComplete(): boolean {
    return this.ownFiles.every((file) => isFile(join(this.path, file)));
  }

  /** Refuses a run that could not write here, or would replace an input or someone else's file. */
  check(files: readonly string[], inputs: Iterable<string>, force: boolean): void {
    let existing = this.path;
    while (!existsSync(existing)) existing = dirname(existing);
    try {
      accessSync(existing + sep, constants.W_OK);
    } catch (error) {
      throw fileFault('write', this.path, error);
    }
    const read = new Set(Array.from(inputs, identityOf));
    const written = new Set(this.ownFiles);
    for (const file of new Set([...files, SUMMARY_FILE, ...written])) {
      const path = join(this.path, file);
      if (!existsSync(path)) continue;
      if (!isFile(path))
        throw new InputError(
          `${shown(path)} is a folder, where an output is to go. Choose another output folder.`,
        );
      if (read.has(identityOf(path))) {
        throw new InputError(
          `${shown(path)} is an input, and this run would replace it. Choose another output folder.`,
        );
      }
      if (written.has(file) || force) continue;
      throw new InputError(
        `${shown(path)} exists, and is not a result of this stage. Choose another output folder, or replace it with --force.`,
      );
    }
  }

  /** Removes what a killed run had staged. Only under the folder's lock. */
  clearLeftovers(): void {
    for (const name of readdirSync(this.path))
      if (LEFTOVER.test(name)) rmSync(join(this.path, name), { recursive: true, force: true });
  }

  /** Where to write a file until `commit`. */
  stagedPath(file: string): string {
    try {
      if (this.staging === undefined) {
        this.staging = mkdtempSync(join(this.path, '.partial-'));
        this.removeStaging = removeAtExit({ path: this.staging });
      }
      const path = join(this.staging, file);
      mkdirSync(dirname(path), { recursive: true });
      return path;
    } catch (error) {
      throw fileFault('write', this.path, error);
    }
  }

  /** No signal stops it half way. The summary goes first and returns last. */
  commit(summary: Summary): void {
    const files = Object.values(summary.outputs);
    const stale = this.ownFiles.filter((file) => file !== SUMMARY_FILE && !files.includes(file));
    const record = join(this.path, SWAP_RECORD);
    const allowStop = holdOffStop();
    try {
      writeFileSync(this.stagedPath(SUMMARY_FILE), `${JSON.stringify(summary, null, 2)}\n`);
      writeFileSync(record, JSON.stringify({ ...summary, outputs: [...files, ...stale] }));
      for (const file of [SUMMARY_FILE, ...stale]) rmSync(join(this.path, file), { force: true });
      for (const file of [...files, SUMMARY_FILE]) {
        mkdirSync(dirname(join(this.path, file)), { recursive: true });
        renameSync(this.stagedPath(file), join(this.path, file));
      }
      rmSync(record);
    } catch (error) {
      throw fileFault('write', this.path, error);
    } finally {
      allowStop();
    }
  }

  discard(): void {
    this.removeStaging?.();
    this.staging = this.removeStaging = undefined;
  }
}
