// Decides what of a field stays in memory, and what goes to scratch files.
import { InputError } from '../../common/errors.js';
import { formatSize, requireMemory } from '../../common/memory.js';
import type { Domain } from '../../domain/domain.js';
import { blockLocations } from '../../domain/stored-rows.js';
import { shown } from '../../io/files.js';
import { freeBytes } from '../../io/scratch.js';
import type { CheckedImages } from '../inputs/image-field.js';
import { NODE_ITSELF, type PlanContext, type RunContext } from '../plan.js';
import type { FieldPlan } from './method.js';

export interface MemoryPlan {
  /** The images go to a scratch file; so do the model's own data. */
  storesRows: boolean;
  storesData: boolean;
  /** With one thread. Further threads take what is left under the cap. */
  bytes: number;
  threadBytes: number;
  scratchBytes: number;
}

export type PlanFor = (domain: Domain, hasGaps: boolean) => MemoryPlan;

const MB = 2 ** 20;
/** Each is read once or twice, so a file serves as well; and the system caches it if there is room. */
const MOST_ROW_BYTES = 256 * MB;
/** This keeps the kernels' addresses under 2 GB. */
const MOST_DATA_BYTES = 1400 * MB;
export const ROW_BLOCK_BYTES = 16 * MB;
/** What a GPU's driver, and the blocks on their way to it, may take besides the plan. */
const ROOM_FOR_A_GPU = 1024 * MB;
const REMEDY = 'Give a tighter "mask", or raise "memory".';

/** What reading takes, for the files that are open at once. */
export function readingBytes({ wholeSize, volumeBytes }: CheckedImages, files: number): number {
  return NODE_ITSELF + 16 * wholeSize + 3 * files * volumeBytes;
}

/**
 * @param field.maps How many will be written.
 * @param field.hasGaps Gaps make a model's data larger. Until that is known, the images stay in memory only if there is room either way.
 */
export function planMemory(
  images: CheckedImages,
  method: FieldPlan,
  { domain, maps, hasGaps }: { domain: Domain; maps: number; hasGaps: boolean },
  { memoryLimit, scratchFolder }: Pick<PlanContext, 'memoryLimit' | 'scratchFolder'>,
): MemoryPlan {
  const needs = method.memory(domain, hasGaps);
  const worst = method.memory(domain, true);
  const rows = images.bytesPerLocation * domain.size;
  const fixed = NODE_ITSELF + 8 * maps * domain.size + 4 * images.wholeSize + needs.state;
  const planOf = (
    shared: number,
    thread: number,
    scratchBytes: number,
    storesData = false,
  ): MemoryPlan => ({
    storesRows: scratchBytes > 0,
    storesData,
    scratchBytes,
    bytes: Math.max(fixed + shared + thread, readingBytes(images, 1)),
    threadBytes: memoryLimit - fixed - shared,
  });
  const whole = planOf(rows + needs.data, needs.thread, 0);
  if (!needs.inBlocks) {
    requireMemory(whole.bytes, memoryLimit, 'This analysis', REMEDY);
    return whole;
  }
  const forGaps = worst.state + worst.data - needs.state - needs.data;
  const held = whole.bytes + forGaps <= memoryLimit &&
    worst.data <= MOST_DATA_BYTES && { ...whole, threadBytes: whole.threadBytes - forGaps };
  if (held && rows <= MOST_ROW_BYTES) return held;

  const block = Math.min(
    rows,
    images.bytesPerLocation * blockLocations(ROW_BLOCK_BYTES, images.bytesPerLocation),
  );
  let plan = planOf(block + needs.data, needs.thread, rows);
  // A second thread is worth more than having the data at hand.
  if (plan.bytes + needs.thread > memoryLimit || needs.data > MOST_DATA_BYTES) {
    const { shared, thread } = needs.inBlocks();
    const blocked = planOf(block + shared, needs.thread + thread, rows + needs.data, true);
    if (blocked.bytes < plan.bytes) plan = blocked;
  }
  requireMemory(plan.bytes, memoryLimit, 'Even in blocks, this analysis', REMEDY);
  return held && plan.scratchBytes > freeBytes(scratchFolder) ? held : plan;
}

/** Close to the cap, auto stays on the CPU. A GPU that was named is still used. */
export function lenderUnderCap(plan: MemoryPlan, context: RunContext): RunContext['device'] {
  const hasRoom = plan.threadBytes >= ROOM_FOR_A_GPU;
  return async (operations) => {
    const device = await context.device(hasRoom ? operations : 0);
    if (!hasRoom && device.name !== 'cpu')
      context.warn(
        `The ${device.name} device's driver takes memory that is not counted, so this run may exceed "memory". Allow 1 GB more, or use --device cpu.`,
      );
    return device;
  };
}

export function requireScratch({ scratchBytes }: MemoryPlan, folder: string): void {
  if (scratchBytes === 0 || scratchBytes <= freeBytes(folder)) return;
  throw new InputError(
    `This analysis needs ${formatSize(scratchBytes)} of scratch space, and the disk of ${shown(folder)} has ${formatSize(freeBytes(folder))} free. Free some, or name another folder in "scratch".`,
  );
}

/** Without a mask, how much must be held is known only once the images have been seen. Until then, only reading is counted. */
export function planBeforeReading(
  images: CheckedImages,
  hasMask: boolean,
  planFor: PlanFor,
  context: Pick<PlanContext, 'memoryLimit' | 'scratchFolder'>,
): MemoryPlan {
  try {
    const plan = planFor(images.domain, false);
    requireScratch(plan, context.scratchFolder);
    return plan;
  } catch (error) {
    if (hasMask || !(error instanceof InputError) || readingBytes(images, 1) > context.memoryLimit)
      throw error;
    return {
      storesRows: true,
      storesData: true,
      bytes: context.memoryLimit,
      threadBytes: 0,
      scratchBytes: 0,
    };
  }
}
