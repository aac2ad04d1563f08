import { InputError } from '../common/errors.js';
import type { Stencil } from '../compute/adaptive-model.js';
import type { Neighbours } from '../compute/reductions.js';
import { range, scatter } from '../math/vectors.js';
import { type Domain, neighboursFromLists, stencilFromLists } from './domain.js';
import type { Triple } from './grid.js';

/** Sparse rows: place p's neighbours are `indices` from `starts[p]` up to `starts[p + 1]`. Links go both ways. */
export interface Adjacency {
  starts: Int32Array;
  indices: Int32Array;
}

export interface Graph {
  size: number;
  noun: string;
  adjacency?: Adjacency;
  /** In mm. */
  positions?: readonly Triple[];
}

/** Locations that need have no geometry, such as regions. Distance is the number of links. */
export class GraphDomain implements Domain {
  constructor(
    private readonly graph: Graph,
    readonly places: Int32Array = Int32Array.from(range(graph.size)),
  ) {}

  get size(): number {
    return this.places.length;
  }

  get noun(): string {
    return this.graph.noun;
  }

  extentOf({ length }: readonly number[]): number {
    return length;
  }

  position(location: number): Triple {
    return this.graph.positions?.[this.places[location]] ?? [NaN, NaN, NaN];
  }

  subset(locations: Int32Array): this {
    const places = locations.map((location) => this.places[location]);
    return new GraphDomain(this.graph, places) as this;
  }

  toVolume(values: ArrayLike<number>, outside = 0): Float64Array {
    return scatter(values, this.places, new Float64Array(this.graph.size).fill(outside));
  }

  neighbours(): Neighbours {
    return neighboursFromLists(this.links());
  }

  stencil(radius: number): Stencil {
    const links = this.links();
    const found = range(this.size).map((start) => {
      // A search by breadth, as a map gives its entries in the order in which they were added.
      const reach = new Map([[start, 0]]);
      for (const [member, distance] of reach)
        for (const next of links[member])
          if (distance + 1 < radius && !reach.has(next)) reach.set(next, distance + 1);
      return { members: [...reach.keys()], distances: [...reach.values()] };
    });
    return stencilFromLists(found);
  }

  smoother(): never {
    throw new InputError(
      `The distances between one ${this.noun} and another are not known, so they cannot be smoothed. Leave out "smooth".`,
      'smooth',
    );
  }

  private links(): number[][] {
    const { adjacency, size } = this.graph;
    const locationOf = scatter(range(this.size), this.places, new Int32Array(size).fill(-1));
    return Array.from(this.places, (place) => {
      const others = adjacency?.indices.subarray(
        adjacency.starts[place],
        adjacency.starts[place + 1],
      );
      return Array.from(others ?? [], (other) => locationOf[other]).filter((other) => other >= 0);
    });
  }
}
