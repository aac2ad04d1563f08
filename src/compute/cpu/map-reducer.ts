import { steppedSums, type Neighbours, type Reduction } from '../reductions.js';
import type { Arena } from './heap.js';
import type { KernelCall } from './kernel-calls.js';

type CallFor = (map: number, sign: number, scratch: number) => KernelCall;

/** Reduces maps of heights in the heap to their maxima. Every device clusters through this. */
export class MapReducer {
  readonly scratchBytes: number;
  /** Maps are padded with NaN to whole vectors. */
  readonly mapBytes: number;
  private readonly callers: { signs: number[]; call: CallFor }[];
  private readonly loaded = new Map<Neighbours, number[]>();

  constructor(
    private readonly arena: Arena,
    private readonly size: number,
    private readonly twoSided: boolean,
    reductions: readonly Reduction[],
  ) {
    this.mapBytes = 16 * Math.ceil(size / 4);
    // TFCE needs most: sort counts, then 48 bytes a location.
    this.scratchBytes =
      32768 + (reductions.some(({ kind }) => kind !== 'peak') ? 48 * (size + 1) : 0);
    this.callers = reductions.map((reduction) => ({
      signs: twoSided && reduction.kind !== 'peak' ? [1, -1] : [1],
      call: this.prepare(reduction),
    }));
  }

  /** Maps of NaN, `mapBytes` apart. */
  newMaps(count: number): Float32Array[] {
    const length = this.mapBytes / 4;
    const all = this.arena.array(Float32Array, count * length).fill(NaN);
    return Array.from({ length: count }, (_, map) =>
      all.subarray(map * length, map * length + this.size),
    );
  }

  calls(maps: readonly Float32Array[], scratch: number): KernelCall[] {
    return this.callers.flatMap(({ signs, call }) =>
      maps.flatMap((map) => signs.map((sign) => call(map.byteOffset, sign, scratch))),
    );
  }

  /** Sorts what `calls` returned by reduction and map. */
  maxima(results: readonly number[], mapCount: number): Float64Array[] {
    let next = 0;
    return this.callers.map(({ signs }) =>
      Float64Array.from({ length: mapCount }, () => Math.max(...signs.map(() => results[next++]))),
    );
  }

  private prepare(reduction: Reduction): CallFor {
    const { arena, size, twoSided } = this;
    if (reduction.kind === 'peak') return (map) => ['peakHeight', map, size, twoSided];

    const { neighbours } = reduction;
    const { indices, degree, areas } = neighbours;
    if (!this.loaded.has(neighbours))
      this.loaded.set(neighbours, [
        size,
        arena.copy(indices),
        degree,
        areas ? arena.copy(areas) : 0,
      ]);
    const graph = this.loaded.get(neighbours)!;
    if (reduction.kind !== 'tfce') {
      const settings = [reduction.threshold, reduction.kind === 'cluster-mass'];
      return (map, sign, scratch) => ['clusterMaximum', map, sign, ...graph, ...settings, scratch];
    }
    const { heightPower, extentPower, step = 0 } = reduction;
    const weights = arena.array(Float64Array, size + 1).fill(0);
    for (let extent = 1; extent <= size; extent++) weights[extent] = extent ** extentPower;
    const sums = step > 0 ? arena.copy(steppedSums(step, heightPower)) : 0;
    const settings = [heightPower, extentPower, areas ? 0 : weights.byteOffset, step, sums];
    return (map, sign, scratch) => ['tfceMaximum', map, sign, ...graph, ...settings, scratch];
  }
}
