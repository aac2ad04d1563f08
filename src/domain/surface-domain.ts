import type { Stencil } from '../compute/adaptive-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { indicesWhere, mean, pickFrom, range, scatter } from '../math/vectors.js';
import { type Domain, neighboursFromLists, stencilFromLists } from './domain.js';
import type { Row } from './field.js';
import type { Triple } from './grid.js';
import type { MeshGeometry } from './mesh.js';
import { FWHM_PER_SIGMA } from './smooth.js';

/** The vertices of a mesh that lie in a mask. */
export class SurfaceDomain implements Domain {
  readonly noun = 'vertex';

  /** @param structure What the surface is of, such as CortexLeft, for viewers. */
  constructor(
    readonly geometry: MeshGeometry,
    readonly places: Int32Array,
    readonly structure?: string,
  ) {}

  static masked(
    geometry: MeshGeometry,
    mask?: ArrayLike<number>,
    structure?: string,
  ): SurfaceDomain {
    return new SurfaceDomain(
      geometry,
      indicesWhere(geometry.size, (vertex) => !mask || Boolean(mask[vertex])),
      structure,
    );
  }

  get size(): number {
    return this.places.length;
  }

  extentOf(locations: readonly number[]): number {
    return locations.reduce((sum, location) => sum + this.geometry.areas[this.places[location]], 0);
  }

  position(location: number): Triple {
    return this.geometry.position(this.places[location]);
  }

  subset(locations: Int32Array): this {
    return new SurfaceDomain(
      this.geometry,
      locations.map((location) => this.places[location]),
      this.structure,
    ) as this;
  }

  toVolume(values: ArrayLike<number>, outside = 0): Float64Array {
    return scatter(values, this.places, new Float64Array(this.geometry.size).fill(outside));
  }

  neighbours(): Neighbours {
    const areas = pickFrom(this.geometry.areas, this.places);
    return { ...neighboursFromLists(this.links()), areas };
  }

  /** Distances run along the edges inside the mask, so they never jump a fold. */
  stencil(radius: number): Stencil {
    const { size, geometry, places } = this;
    const links = this.links();
    const reach = new Float64Array(size).fill(Infinity);
    const found = range(size).map((start) => {
      const members = [start];
      reach[start] = 0;
      // Dijkstra's search. The few waiting members follow the settled ones.
      for (let settled = 0; settled < members.length; settled++) {
        for (let other = settled + 1; other < members.length; other++) {
          if (reach[members[other]] < reach[members[settled]])
            [members[settled], members[other]] = [members[other], members[settled]];
        }
        const here = members[settled];
        for (const next of links[here]) {
          const distance =
            reach[here] + geometry.distance(places[here], places[next]) / geometry.spacing;
          if (distance >= Math.min(radius, reach[next])) continue;
          if (reach[next] === Infinity) members.push(next);
          reach[next] = distance;
        }
      }
      const distances = members.map((member) => reach[member]);
      for (const member of members) reach[member] = Infinity;
      return { members, distances };
    });
    return stencilFromLists(found);
  }

  /** Repeated averaging with the neighbours, as often as spreads a point as far as the Gaussian does. */
  smoother(fwhm: number): (row: Row) => void {
    const { geometry, places } = this;
    const { size, degree, indices } = this.neighbours();
    const spread = mean(
      Array.from(places, (vertex) =>
        mean(
          [vertex, ...geometry.links[vertex]].map((other) => geometry.distance(vertex, other) ** 2),
        ),
      ),
    );
    const steps = (2 * (fwhm / FWHM_PER_SIGMA) ** 2) / spread;
    const before = new Float64Array(size + 1).fill(NaN);
    return (row) => {
      for (let step = 0; step < steps; step++) {
        before.set(row);
        for (let location = 0; location < size; location++) {
          let sum = before[location];
          let count = 1;
          for (let side = 0; side < degree; side++) {
            const value = before[indices[location * degree + side]];
            if (Number.isNaN(value)) continue;
            sum += value;
            count++;
          }
          row[location] += Math.min(1, steps - step) * (sum / count - before[location]);
        }
      }
    };
  }

  private links(): number[][] {
    const locationOf = scatter(
      range(this.size),
      this.places,
      new Int32Array(this.geometry.size).fill(-1),
    );
    return Array.from(this.places, (vertex) =>
      this.geometry.links[vertex]
        .map((other) => locationOf[other])
        .filter((location) => location >= 0),
    );
  }
}
