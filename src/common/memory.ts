import { totalmem } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { InputError } from './errors.js';

const BYTES_PER_UNIT: Record<string, number> = { k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };

export const SIZE_PATTERN = /^(\d+(?:\.\d+)?) ?(?:([kKmMgGtT])i?[bB]?)?$/;

/** Bytes in a size such as `600MB` or `8G`. A bare number counts megabytes, as in Slurm. */
export function parseSize(size: string): number {
  const [, amount, unit = 'm'] = SIZE_PATTERN.exec(size) ?? [];
  return Number(amount) * BYTES_PER_UNIT[unit.toLowerCase()];
}

export function formatSize(bytes: number): string {
  if (bytes >= 2 ** 30) return `${(bytes / 2 ** 30).toFixed(1)} GB`;
  return `${Math.ceil(bytes / 2 ** 20)} MB`;
}

/** The machine's memory, or the limit of its control group or Slurm job where that is lower. */
export function machineMemory(): number {
  const {
    SLURM_MEM_PER_NODE: whole,
    SLURM_MEM_PER_CPU: each,
    SLURM_CPUS_ON_NODE: cores,
  } = process.env;
  const allotted = 2 ** 20 * (Number(whole) || Number(each) * Number(cores));
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, allotted || Infinity);
}

export function requireMemory(needed: number, limit: number, what: string, remedy: string): void {
  if (needed <= limit) return;
  throw new InputError(
    `${what} needs about ${formatSize(needed)} of memory, and the limit is ${formatSize(limit)}. ${remedy}`,
  );
}

let collect: (() => void) | undefined;

/** V8 frees large arrays only now and then, and the cap is on what is held. */
export function collectGarbage(): void {
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as () => void;
  collect();
}
