import { range } from '../../math/vectors.js';
import { Arena } from '../cpu/heap.js';
import { MapReducer } from '../cpu/map-reducer.js';
import type { Threads } from '../cpu/threads.js';
import type { MapVisitor, Resampler, Shuffle, ShuffledModel } from '../linear-model.js';
import type { Reduction } from '../reductions.js';
import { loadAdaptivePart } from './adaptive/procedure.js';
import type { TensorBackend } from './backend.js';
import type { TensorPart } from './chunks.js';
import { loadFixedPart } from './fixed-design.js';
import { fitting, type MemoryPlan } from './memory-plan.js';
import { Store } from './store.js';
import { loadVaryingPart } from './varying-design.js';

const LARGEST_BATCH = 256;
/** Each location and shuffle is a fit of its own, so more shuffles would only mean smaller chunks. */
const LARGEST_VARYING_BATCH = 8;
const MAP_BYTES_PER_BATCH = 16 * 2 ** 20;

function batchSizeFor(model: ShuffledModel, plan: MemoryPlan, needsMaps: boolean): number {
  const limits = model.parts.map((part) => {
    // An adaptive resample is so slow that small batches cost nothing.
    if (part.kind === 'adaptive') return 4 * Math.ceil(4096 / model.size);
    const columns = (part.kind === 'fixed' ? part.basis : part.regressors).length;
    // Twice the columns leaves room for a kernel's padding and residuals.
    return fitting(plan.workingElements, model.observations * 2 * (columns + 1));
  });
  if (model.parts.some(({ kind }) => kind === 'varying')) limits.push(LARGEST_VARYING_BATCH);
  if (needsMaps) limits.push(Math.max(4, fitting(MAP_BYTES_PER_BATCH, 4 * model.size)));
  const most = Math.min(LARGEST_BATCH, ...limits);
  // Shaders take four shuffles at a time.
  return most < 4 ? most : most - (most % 4);
}

/** Fits on the GPU. Peaks are found there too; maps come back only to be clustered on threads. */
export class TensorResampler implements Resampler {
  readonly batchSize: number;
  readonly concurrency: number;
  private readonly arena: Arena;
  private readonly reducer: MapReducer;
  private readonly parts: TensorPart[];
  private readonly peaksSuffice: boolean;
  private readonly idle: { maps: Float32Array[]; scratch: number }[] = [];
  private readonly store: Store;
  /** The GPU takes one batch at a time, which is what its memory is planned for. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    backend: TensorBackend,
    private readonly threads: Threads,
    model: ShuffledModel,
    private readonly reductions: readonly Reduction[],
  ) {
    this.peaksSuffice = reductions.length > 0 && reductions.every(({ kind }) => kind === 'peak');
    const needsMaps = !this.peaksSuffice || Boolean(model.visitsMaps);
    const store = (this.store = new Store(backend, model.workspace, model.sampledShare));
    const size = (this.batchSize = batchSizeFor(model, store.plan, needsMaps));
    // One batch more than the threads can cluster keeps the GPU working meanwhile.
    this.concurrency = this.peaksSuffice ? 2 : threads.count + 1;
    this.parts = store.filledBy(() =>
      model.parts.map((part) =>
        part.kind === 'fixed'
          ? loadFixedPart(store, model, part, { size, needsMaps })
          : part.kind === 'varying'
            ? loadVaryingPart(store, model, part, size)
            : loadAdaptivePart(store, model, part),
      ),
    );
    this.arena = new Arena(threads.heap);
    this.reducer = new MapReducer(this.arena, model.size, model.twoSided, reductions);
  }

  async maxima(shuffles: readonly Shuffle[], visit?: MapVisitor): Promise<Float64Array[]> {
    const peaksOnly = this.peaksSuffice && !visit;
    const results = await this.readHeights(shuffles, peaksOnly);
    if (peaksOnly) {
      const peakOf = (shuffle: number): number =>
        results.reduce((peak, chunk) => Math.max(peak, chunk[shuffle]), -Infinity);
      return this.reductions.map(() => Float64Array.from(range(shuffles.length), peakOf));
    }

    const slot = this.idle.pop() ?? {
      maps: this.reducer.newMaps(this.batchSize),
      scratch: this.arena.bytes(this.reducer.scratchBytes),
    };
    const maps = slot.maps.slice(0, shuffles.length);
    const chunks = this.parts.flatMap((part) => part.chunks);
    maps.forEach((map, shuffle) => {
      chunks.forEach((locations, chunk) => {
        const heights = results[chunk].subarray(shuffle * locations.length);
        for (let index = 0; index < locations.length; index++)
          map[locations[index]] = heights[index];
      });
      visit?.(map, shuffle);
    });
    const reduced = await this.threads.run(this.reducer.calls(maps, slot.scratch));
    this.idle.push(slot);
    return this.reducer.maxima(reduced, maps.length);
  }

  dispose(): void {
    this.store.release();
    this.arena.release();
  }

  private readHeights(shuffles: readonly Shuffle[], peaksOnly: boolean): Promise<Float32Array[]> {
    const read = this.queue.then(async () => {
      const results: Float32Array[][] = [];
      for (const part of this.parts) results.push(await part.heights(shuffles, peaksOnly));
      return results.flat();
    });
    this.queue = read;
    return read;
  }
}
