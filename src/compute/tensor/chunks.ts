import type { LocationSource, Shuffle } from '../linear-model.js';
import type { Tensor, TensorBackend } from './backend.js';
import { runsOf } from './memory-plan.js';

/** A part of a model, in pieces that fit the device's limits. Its data lie in a `Store`. */
export interface TensorPart {
  /** Each piece's locations. */
  chunks: Int32Array[];
  /** For each piece, [shuffle, location] heights; or if `peaksOnly`, each shuffle's greatest. */
  heights(shuffles: readonly Shuffle[], peaksOnly: boolean): Promise<Float32Array[]>;
}

export function splitLocations(locations: Int32Array, most: number): Int32Array[] {
  return runsOf(locations.length, most).map(({ start, count }) =>
    locations.subarray(start, start + count),
  );
}

/** [location, observation]. */
export function gatherLocations(
  source: LocationSource,
  locations: Int32Array,
  observations: number,
): Float32Array {
  const values = new Float32Array(locations.length * observations);
  locations.forEach((location, index) => values.set(source(location), index * observations));
  return values;
}

/** Waits for each chunk's result before it queues the next, so that only one's intermediates exist. */
export async function eachChunk<Chunk>(
  backend: TensorBackend,
  chunks: readonly Chunk[],
  resultOf: (chunk: Chunk) => Tensor,
): Promise<Float32Array[]> {
  const results: Float32Array[] = [];
  for (const chunk of chunks)
    results.push(...(await backend.take(backend.compute(() => resultOf(chunk)))));
  return results;
}
