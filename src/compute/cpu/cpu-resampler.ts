import type { MapVisitor, Resampler, Shuffle, ShuffledModel } from '../linear-model.js';
import type { Reduction } from '../reductions.js';
import { adaptiveScratchBytes, loadAdaptivePart } from './adaptive-part.js';
import { Arena } from './heap.js';
import { MapReducer } from './map-reducer.js';
import { loadFixedPart, loadVaryingPart, type LoadedPart, type PartCaller } from './model-parts.js';
import type { Threads } from './threads.js';

/** Enough shuffles that reading the data once a batch costs little beside the arithmetic. */
const LARGEST_BATCH = 64;
const MAP_BYTES_PER_THREAD = 16 * 2 ** 20;
/** A worker, its shuffles, and a block of a scratch file. */
const THREAD_ITSELF = 16 * 2 ** 20;

/** The memory of one batch in flight. */
interface Slot {
  callers: PartCaller[];
  peaks: Float32Array;
  maps?: Float32Array[];
  scratch: number;
}

/** A thread takes a whole batch, from the product to the maxima, so threads never wait. */
export class CpuResampler implements Resampler {
  readonly batchSize: number;
  readonly concurrency: number;
  private readonly arena: Arena;
  private readonly parts: LoadedPart[];
  private readonly reducer: MapReducer;
  /** One product with a fused maximum does it all, and no map is written. */
  private readonly peaksSuffice: boolean;
  private readonly idle: Slot[] = [];

  constructor(
    private readonly threads: Threads,
    model: ShuffledModel,
    private readonly reductions: readonly Reduction[],
  ) {
    const arena = (this.arena = new Arena(threads.heap));
    try {
      this.parts = model.parts.map((part) =>
        part.kind === 'fixed'
          ? loadFixedPart(arena, model, part)
          : part.kind === 'varying'
            ? loadVaryingPart(arena, model, part)
            : loadAdaptivePart(arena, model, part),
      );
      this.reducer = new MapReducer(arena, model.size, model.twoSided, reductions);
    } catch (error) {
      arena.release();
      throw error;
    }
    this.peaksSuffice =
      model.parts.length === 1 &&
      model.parts[0].kind === 'fixed' &&
      reductions.length > 0 &&
      reductions.every(({ kind }) => kind === 'peak');
    const [first] = model.parts;
    const isAdaptive = first.kind === 'adaptive';
    const { mapBytes, scratchBytes } = this.reducer;
    const { threadBytes = Infinity, scratchFile } = model.workspace ?? {};
    const room = Math.min(threadBytes, threads.heap.bytesFree / 2);
    const fixedBytes =
      THREAD_ITSELF + scratchBytes + (isAdaptive ? adaptiveScratchBytes(first) : 0);
    // Each batch reads a scratch file anew, so larger ones pay.
    const wanted = scratchFile ? 4 * MAP_BYTES_PER_THREAD : MAP_BYTES_PER_THREAD;
    const mapsThatFit =
      4 *
      Math.max(1, Math.floor(Math.min(wanted, room / threads.count - fixedBytes) / mapBytes / 4));
    // An adaptive resample is so slow that small batches cost nothing, and keep the threads level.
    const size = isAdaptive
      ? 4 * Math.ceil(4096 / model.size)
      : this.peaksSuffice && !model.visitsMaps
        ? Infinity
        : mapsThatFit;
    this.batchSize = Math.min(LARGEST_BATCH, size);
    const slotBytes = fixedBytes + (size === Infinity ? 0 : this.batchSize * mapBytes);
    this.concurrency = Math.max(1, Math.min(threads.count, Math.floor(room / slotBytes)));
  }

  async maxima(shuffles: readonly Shuffle[], visit?: MapVisitor): Promise<Float64Array[]> {
    const slot = this.idle.pop() ?? {
      callers: this.parts.map((part) => part(this.batchSize)),
      peaks: this.arena.array(Float32Array, 4 * this.batchSize),
      scratch: this.arena.bytes(this.reducer.scratchBytes),
    };
    const needsMaps = visit !== undefined || !this.peaksSuffice;
    const maps = needsMaps
      ? (slot.maps ??= this.reducer.newMaps(this.batchSize)).slice(0, shuffles.length)
      : [];
    const target = {
      maps: maps[0]?.byteOffset ?? 0,
      mapBytes: this.reducer.mapBytes,
      peaks: slot.peaks.byteOffset,
    };
    const fits = slot.callers.flatMap((caller) => caller(shuffles, target));
    const results = await this.threads.run(
      [...fits, ...this.reducer.calls(maps, slot.scratch)],
      this.concurrency,
    );

    maps.forEach((map, shuffle) => visit?.(map, shuffle));
    const peakOf = (_: unknown, shuffle: number): number =>
      Math.max(...slot.peaks.subarray(4 * shuffle, 4 * shuffle + 4));
    const maxima = needsMaps
      ? this.reducer.maxima(results.slice(fits.length), shuffles.length)
      : this.reductions.map(() => Float64Array.from(shuffles, peakOf));
    this.idle.push(slot);
    return maxima;
  }

  dispose(): void {
    this.arena.release();
  }
}
