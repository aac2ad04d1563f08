import { InputError } from '../common/errors.js';
import { quantile } from '../math/vectors.js';
import type { Triple } from './grid.js';

/** A triangulated surface, in mm. */
export interface Mesh {
  /** x, y and z of one vertex after another. */
  vertices: ArrayLike<number>;
  /** Three vertex numbers, from 0, for one triangle after another. */
  triangles: ArrayLike<number>;
}

/** Far more than any cortical mesh has. Every vertex's list is as long as the longest. */
const MOST_EDGES_AT_A_VERTEX = 64;

/** A checked mesh, with what follows from its triangles. */
export class MeshGeometry {
  readonly size: number;
  /** The vertices that share an edge with each. */
  readonly links: number[][];
  /** A third of each triangle that meets there, in mm². */
  readonly areas: Float64Array;
  /** The median length of an edge. */
  readonly spacing: number;

  constructor(
    private readonly mesh: Mesh,
    source: string,
  ) {
    const { vertices, triangles } = mesh;
    const refuse = (problem: string): never => {
      throw new InputError(
        `${source} ${problem}. Give a triangulated surface, such as lh.white or a .surf.gii file.`,
        'surface',
      );
    };
    const size = (this.size = vertices.length / 3);
    if (!Number.isInteger(size) || triangles.length === 0 || triangles.length % 3 !== 0)
      refuse('lacks vertices or triangles');
    if (!Array.from(vertices).every(Number.isFinite)) refuse('has a vertex with no position');
    this.links = Array.from({ length: size }, () => []);
    this.areas = new Float64Array(size);
    const lengths: number[] = [];
    for (let at = 0; at < triangles.length; at += 3) {
      const corners = [triangles[at], triangles[at + 1], triangles[at + 2]];
      if (!corners.every((corner) => this.links[corner]))
        refuse(`has a triangle with the corners ${corners.join(', ')}, but ${size} vertices`);
      const [a, b, c] = corners.map((corner, side) => {
        const next = corners[(side + 1) % 3];
        if (next !== corner && !this.links[corner].includes(next)) {
          if (
            Math.max(this.links[corner].push(next), this.links[next].push(corner)) >
            MOST_EDGES_AT_A_VERTEX
          )
            refuse(`has over ${MOST_EDGES_AT_A_VERTEX} edges at one vertex`);
          lengths.push(this.distance(corner, next));
        }
        return this.distance(corner, next);
      });
      const area =
        Math.sqrt(Math.max(0, (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c))) / 4;
      for (const corner of corners) this.areas[corner] += area / 3;
    }
    this.spacing = quantile(lengths, 0.5);
    if (!(this.spacing > 0)) refuse('has edges of no length');
    // A vertex with no area would be taken for one outside every cluster.
    this.areas = this.areas.map((area) => Math.max(area, 1e-9 * this.spacing ** 2));
  }

  position(vertex: number): Triple {
    const { vertices } = this.mesh;
    return [vertices[3 * vertex], vertices[3 * vertex + 1], vertices[3 * vertex + 2]];
  }

  distance(first: number, second: number): number {
    const { vertices } = this.mesh;
    let squares = 0;
    for (let axis = 0; axis < 3; axis++)
      squares += (vertices[3 * first + axis] - vertices[3 * second + axis]) ** 2;
    return Math.sqrt(squares);
  }
}
