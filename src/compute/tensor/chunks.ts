import type { LocationSource, Shuffle } from '../linear-model.js';
import type { Tensor } from './backend.js';

/** A part of a model, on the device in pieces that fit its limits. */
export interface TensorPart {
  /** Each piece's locations. */
  chunks: Int32Array[];
  /** For each piece, [shuffle, location] heights; or if `peaksOnly`, each shuffle's greatest. */
  heights(shuffles: readonly Shuffle[], peaksOnly: boolean): Tensor[];
  /** What stays on the device between batches. */
  kept: Tensor[];
}

export function splitLocations(locations: Int32Array, most: number): Int32Array[] {
  const length = Math.max(1, Math.floor(most));
  return Array.from({ length: Math.ceil(locations.length / length) }, (_, chunk) =>
    locations.subarray(chunk * length, (chunk + 1) * length),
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
