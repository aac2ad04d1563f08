import type { Stencil } from '../compute/adaptive-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { range, scatter, sum } from '../math/vectors.js';
import { type Connectivity, type Domain, neighboursFromLists, stencilFromLists } from './domain.js';
import type { Row } from './field.js';
import type { Triple } from './grid.js';

/** Several domains end to end, such as two hemispheres. They are tested as one family, and no location has a neighbour in another part. */
export class JoinedDomain implements Domain {
  readonly size: number;
  readonly noun: string;
  readonly places: Int32Array;
  /** Each part's first location. */
  private readonly starts: number[];

  constructor(readonly parts: readonly Domain[]) {
    const nouns = new Set(parts.map(({ noun }) => noun));
    this.noun = nouns.size === 1 ? parts[0].noun : 'location';
    this.starts = parts.map((_, at) => sum(parts.slice(0, at).map(({ size }) => size)));
    this.size = sum(parts.map(({ size }) => size));
    this.places = new Int32Array(this.size);
    let firstPlace = 0;
    for (const [at, part] of parts.entries()) {
      this.places.set(
        part.places.map((place) => firstPlace + place),
        this.starts[at],
      );
      firstPlace += part.toVolume([]).length;
    }
  }

  /** Of a cluster, which lies in one part. */
  extentOf(locations: readonly number[]): number {
    const at = this.partOf(locations[0]);
    return this.parts[at].extentOf(locations.map((location) => location - this.starts[at]));
  }

  position(location: number): Triple {
    const at = this.partOf(location);
    return this.parts[at].position(location - this.starts[at]);
  }

  subset(locations: Int32Array): this {
    const parts = this.parts.map((part, at) => {
      const shifted = locations.map((location) => location - this.starts[at]);
      return part.subset(shifted.filter((location) => location >= 0 && location < part.size));
    });
    return new JoinedDomain(parts) as this;
  }

  toVolume(values: ArrayLike<number>, outside = 0): Float64Array {
    const wholeSize = sum(this.parts.map((part) => part.toVolume([]).length));
    return scatter(values, this.places, new Float64Array(wholeSize).fill(outside));
  }

  neighbours(connectivity: Connectivity): Neighbours {
    const each = this.parts.map((part) => part.neighbours(connectivity));
    const links = each.flatMap(({ size, degree, indices }, at) =>
      range(size).map((location) =>
        [...indices.subarray(location * degree, (location + 1) * degree)]
          .filter((other) => other < size)
          .map((other) => this.starts[at] + other),
      ),
    );
    if (!each.some(({ areas }) => areas)) return neighboursFromLists(links);
    const areas = new Float64Array(this.size).fill(1);
    each.forEach((part, at) => areas.set(part.areas ?? [], this.starts[at]));
    return { ...neighboursFromLists(links), areas };
  }

  stencil(radius: number): Stencil {
    const found = this.parts.flatMap((part, at) => {
      const { size, table, bases, offsets, distances, distanceStride } = part.stencil(radius);
      return range(size).map((location) => {
        const memberAt = (slot: number): number => table[bases[location] + offsets[slot]];
        const slots = range(offsets.length).filter((slot) => memberAt(slot) < size);
        return {
          members: slots.map((slot) => this.starts[at] + memberAt(slot)),
          distances: slots.map((slot) => distances[location * distanceStride + slot]),
        };
      });
    });
    return stencilFromLists(found);
  }

  smoother(fwhm: number): (row: Row) => void {
    const smoothers = this.parts.map((part) => part.smoother(fwhm));
    return (row) =>
      this.parts.forEach(({ size }, at) =>
        smoothers[at](row.subarray(this.starts[at], this.starts[at] + size)),
      );
  }

  private partOf(location: number): number {
    return this.starts.findLastIndex((start) => start <= location);
  }
}
