import { range } from '../../math/vectors.js';
import { inBatches } from '../batches.js';
import type { GatedImages, Smoothed, Window } from '../local-linear.js';
import { Arena } from './heap.js';
import type { Threads } from './threads.js';

const LOCATIONS_A_BATCH = 1024;

export async function smoothOnThreads(
  threads: Threads,
  { stencil, images, limits, patch, regions }: GatedImages,
  windows: readonly Window[],
): Promise<Smoothed[]> {
  const arena = new Arena(threads.heap);
  const { size, table, bases, offsets } = stencil;
  const width = 4 * Math.ceil(images.length / 4);
  try {
    const graph = [
      size,
      ...[table, bases, offsets].map((array) => arena.copy(array)),
      offsets.length,
      regions ? arena.copy(regions) : 0,
    ];
    const values = arena.array(Float32Array, size * width).fill(0);
    images.forEach((image, at) => {
      for (let location = 0; location < size; location++)
        values[location * width + at] = image[location];
    });
    const smooth = async (
      { terms, locations }: Window,
      gates: Float32Array,
      limitOf: (image: number) => number,
    ): Promise<[out: Float32Array, traces: Float32Array]> => {
      const total = locations.length;
      const out = arena.array(Float32Array, total * width);
      const traces = arena
        .array(Float32Array, Math.ceil(total / LOCATIONS_A_BATCH) * width)
        .fill(0);
      const [bounds, window, places] = [
        Float32Array.from(range(width), limitOf),
        terms,
        locations,
      ].map((array) => arena.copy(array));
      await inBatches(
        total,
        { batchSize: LOCATIONS_A_BATCH, concurrency: threads.count + 1 },
        async (start, count) => {
          const work = threads.heap.allocate(256 + 8 * offsets.length);
          await threads
            .run([
              [
                'smoothGated',

                ...graph,
                4 * width,
                values.byteOffset,
                gates.byteOffset,
                bounds,
                window,
                places + 4 * start,
                count,

                out.byteOffset + 4 * width * start,
                traces.byteOffset + (4 * width * start) / LOCATIONS_A_BATCH,
                work,
              ],
            ])
            .finally(() => threads.heap.free(work));
        },
      );
      return [out, traces];
    };
    const [gates] = patch
      ? await smooth(
          { terms: patch, locations: Int32Array.from(range(size)) },
          values,
          () => Infinity,
        )
      : [values];
    const results: Smoothed[] = [];
    for (const window of windows) {
      const [out, parts] = await smooth(window, gates, (image) => limits[image] ?? 0);
      const traces = new Float64Array(width);
      parts.forEach((part, at) => (traces[at % width] += part));
      results.push({
        traces: traces.slice(0, images.length),
        values: images.map((_, image) => {
          const smoothed = new Float32Array(window.locations.length);
          for (let at = 0; at < smoothed.length; at++) smoothed[at] = out[at * width + image];
          return smoothed;
        }),
      });
    }
    return results;
  } finally {
    arena.release();
  }
}
