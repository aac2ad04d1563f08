// How a job shares out a GPU's memory. Whatever does not fit in its share goes in blocks.
import { InputError } from '../../common/errors.js';
import { parseSize, SIZE_PATTERN } from '../../common/memory.js';
import { quote } from '../../common/wording.js';
import type { Workspace } from '../../common/workspace.js';

/** What one device allows. Tests lower these, so that small inputs cross them. */
export interface Limits {
  bufferBytes: number;
  /** Along each axis of a dispatch. */
  workgroups: number;
  /** That one shader may bind. */
  storageBuffers: number;
  /** All buffers together. */
  memoryBytes: number;
}

export interface MemoryPlan {
  /** Data that stay on the device between batches. */
  residentBytes: number;
  /** One block of locations, with everything that is computed for it. */
  blockBytes: number;
  /** The most numbers in one buffer of a block. */
  bufferElements: number;
  /** The most numbers in an intermediate of a chain of operations, of which several live at once. */
  workingElements: number;
}

const MB = 2 ** 20;
/** No driver tells how much memory is free. This suits a card of 2 GB. */
const DEFAULT_MEMORY = 1280 * MB;
const LEAST_MEMORY = 32 * MB;
/** Shaders index with 32-bit integers. */
const LARGEST_BUFFER = 512 * MB;

/** In one dispatch. Drivers end one that takes two seconds, even on a slow integrated GPU. */
export const MOST_PRODUCTS = 2 ** 35;

export function allowedMemory(given = process.env.VOXTRACT_GPU_MEMORY): number {
  if (!given) return DEFAULT_MEMORY;
  if (SIZE_PATTERN.test(given) && parseSize(given) >= LEAST_MEMORY) return parseSize(given);
  throw new InputError(
    `The environment variable VOXTRACT_GPU_MEMORY is ${quote(given)}. Give a size of at least 32MB, such as 8GB, or unset it.`,
  );
}

export function planMemory(limits: Limits, workspace?: Workspace): MemoryPlan {
  // Blocks pass through the host's memory, which an integrated GPU shares, so its cap counts too.
  const underCap = Math.max(workspace?.threadBytes ?? Infinity, LEAST_MEMORY);
  const memory = Math.min(limits.memoryBytes, underCap);
  const blockBytes = memory / 4;
  const bufferBytes = Math.min(limits.bufferBytes, blockBytes, LARGEST_BUFFER);
  // A sum takes a workgroup for each of its results, and a dispatch has three axes.
  const bufferElements = Math.floor(Math.min(bufferBytes / 4, limits.workgroups ** 3));
  return {
    residentBytes: memory / 2,
    blockBytes,
    bufferElements,
    workingElements: Math.floor(Math.min(bufferElements, memory / 40 / 4)),
  };
}

/** How many items of `each` fit in `room`. At least one, so that work goes on. */
export function fitting(room: number, each: number): number {
  return Math.max(1, Math.floor(room / each));
}

export interface Run {
  start: number;
  count: number;
}

/** Runs of at most `length` that cover `size` items. */
export function runsOf(size: number, length: number): Run[] {
  return Array.from({ length: Math.ceil(size / length) }, (_, run) => ({
    start: run * length,
    count: Math.min(length, size - run * length),
  }));
}

export function roundUp(value: number, multiple: number): number {
  return multiple * Math.ceil(value / multiple);
}
