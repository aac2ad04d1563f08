import type { Stencil } from '../compute/adaptive-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { quantile, range, scatter } from '../math/vectors.js';
import { type Domain, type LatticeAxis, stencilFromLists } from './domain.js';
import type { Row } from './field.js';
import type { Triple } from './grid.js';
import { FWHM_PER_SIGMA } from './smooth.js';

/** Some of a tract's nodes. Distances run along it. */
export class TractDomain implements Domain {
  readonly noun = 'node';

  /** @param positions Of all the tract's nodes, ascending. */
  constructor(
    readonly positions: Float64Array,
    readonly places: Int32Array = Int32Array.from(positions.keys()),
  ) {}

  get size(): number {
    return this.places.length;
  }

  extentOf(locations: readonly number[]): number {
    const along = locations.map((location) => this.along(location));
    return Math.max(...along) - Math.min(...along);
  }

  position(location: number): Triple {
    return [this.along(location), 0, 0];
  }

  lattice(): LatticeAxis[] {
    return [{ length: this.places.at(-1)! + 1, spacing: 1, places: this.places }];
  }

  subset(locations: Int32Array): this {
    return new TractDomain(
      this.positions,
      locations.map((location) => this.places[location]),
    ) as this;
  }

  toVolume(values: ArrayLike<number>, outside = 0): Float64Array {
    return scatter(values, this.places, new Float64Array(this.positions.length).fill(outside));
  }

  /** A node that was left out breaks the tract there. */
  neighbours(): Neighbours {
    const { size, places } = this;
    const indices = range(size).flatMap((location) =>
      [-1, 1].map((step) =>
        places[location + step] === places[location] + step ? location + step : size,
      ),
    );
    return { size, degree: 2, indices: Int32Array.from(indices) };
  }

  stencil(radius: number): Stencil {
    const { size, positions } = this;
    const steps = positions.subarray(1).map((position, node) => position - positions[node]);
    const spacing = steps.length > 0 ? quantile(steps, 0.5) : 1;
    return stencilFromLists(
      range(size).map((location) => {
        const distance = (other: number): number =>
          Math.abs(this.along(other) - this.along(location)) / spacing;
        const members = range(size).filter(
          (other) => other === location || distance(other) < radius,
        );
        members.sort((first, second) => distance(first) - distance(second));
        return { members, distances: members.map(distance) };
      }),
    );
  }

  smoother(fwhm: number): (row: Row) => void {
    const along = Float64Array.from(
      this.places,
      (node) => this.positions[node] / (fwhm / FWHM_PER_SIGMA),
    );
    const weights = Array.from(along, (centre) =>
      along.map((other) => Math.exp(-0.5 * (other - centre) ** 2)),
    );
    return (row) => {
      const before = row.slice();
      for (let location = 0; location < row.length; location++) {
        let sum = 0;
        let total = 0;
        for (let other = 0; other < row.length; other++) {
          if (Number.isNaN(before[other])) continue;
          sum += weights[location][other] * before[other];
          total += weights[location][other];
        }
        if (!Number.isNaN(before[location])) row[location] = sum / total;
      }
    };
  }

  private along(location: number): number {
    return this.positions[this.places[location]];
  }
}
