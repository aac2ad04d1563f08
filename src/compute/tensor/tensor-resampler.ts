import { range } from '../../math/vectors.js';
import { Arena } from '../cpu/heap.js';
import { MapReducer } from '../cpu/map-reducer.js';
import type { Threads } from '../cpu/threads.js';
import type { MapVisitor, Resampler, Shuffle, ShuffledModel } from '../linear-model.js';
import type { Reduction } from '../reductions.js';
import { uploadAdaptivePart } from './adaptive/procedure.js';
import { mostElements, type TensorBackend } from './backend.js';
import type { TensorPart } from './chunks.js';
import { uploadFixedPart } from './fixed-design.js';
import { uploadVaryingPart } from './varying-design.js';

const LARGEST_BATCH = 256;
const MAP_BYTES_PER_BATCH = 16 * 2 ** 20;

/** Fits on the GPU. Peaks are found there too; maps come back only to be clustered on threads. */
export class TensorResampler implements Resampler {
  readonly batchSize: number;
  readonly concurrency: number;
  private readonly arena: Arena;
  private readonly reducer: MapReducer;
  private readonly parts: TensorPart[];
  private readonly peaksSuffice: boolean;
  private readonly idle: { maps: Float32Array[]; scratch: number }[] = [];

  constructor(
    private readonly backend: TensorBackend,
    private readonly threads: Threads,
    model: ShuffledModel,
    private readonly reductions: readonly Reduction[],
  ) {
    this.peaksSuffice = reductions.length > 0 && reductions.every(({ kind }) => kind === 'peak');
    const elements = mostElements(backend);
    const columns = model.parts.map((part) =>
      part.kind === 'adaptive' ? 1 : (part.kind === 'fixed' ? part.basis : part.regressors).length,
    );
    const limits = [LARGEST_BATCH, elements / model.observations / Math.max(...columns)];
    if (model.parts[0].kind === 'adaptive') limits.push(2);
    if (!this.peaksSuffice) limits.push(MAP_BYTES_PER_BATCH / 4 / model.size);
    this.batchSize = Math.max(1, Math.floor(Math.min(...limits)));
    // One batch more than the threads can cluster keeps the GPU working meanwhile.
    this.concurrency = this.peaksSuffice ? 2 : threads.count + 1;
    this.arena = new Arena(threads.heap);
    this.reducer = new MapReducer(this.arena, model.size, model.twoSided, reductions);
    this.parts = model.parts.map((part) =>
      part.kind === 'fixed'
        ? uploadFixedPart(backend.tf, model, part, this.batchSize, elements)
        : part.kind === 'varying'
          ? uploadVaryingPart(backend.tf, model, part, this.batchSize, elements)
          : uploadAdaptivePart(backend, model, part),
    );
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
    this.backend.tf.dispose(this.parts.flatMap(({ kept }) => kept));
    this.arena.release();
  }

  private async readHeights(
    shuffles: readonly Shuffle[],
    peaksOnly: boolean,
  ): Promise<Float32Array[]> {
    const { tf } = this.backend;
    const tensors = tf.tidy(() => this.parts.flatMap((part) => part.heights(shuffles, peaksOnly)));
    try {
      const results = await Promise.all(tensors.map((tensor) => tensor.data<'float32'>()));
      this.backend.checkHealth();
      return results;
    } finally {
      tf.dispose(tensors);
    }
  }
}
