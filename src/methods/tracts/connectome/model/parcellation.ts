// Labelled voxels or vertices, and the region that is nearest to a point.
import { InputError } from '../../../../common/errors.js';
import { grouped } from '../../../../common/wording.js';
import type { Domain } from '../../../../domain/domain.js';
import { voxelSizes } from '../../../../domain/grid.js';
import { range } from '../../../../math/vectors.js';

export interface LabelledDomain {
  source: string;
  domain: Domain;
  /** One a location: whole, and above 0. */
  labels: Float64Array;
}

export const MOST_REGIONS = 2000;
const MOST_CELLS = 2 ** 24;

export class Parcellation {
  /** Ascending. A region is a place among them. */
  readonly labels: number[];
  /** The pairs of regions that share a face or an edge, as first × count + second, the lower first. */
  readonly touching = new Set<number>();
  /** x, y, z and region of each location, in order of cells. */
  private readonly points: Float32Array;
  private readonly starts: Int32Array;
  private readonly corner: number[];
  private readonly shape: number[];
  private readonly side: number;
  private readonly reach: number;

  /** @param reach In mm. */
  constructor(parts: readonly LabelledDomain[], reach: number) {
    // An end inside a labelled voxel always counts.
    this.reach = Math.max(
      reach,
      ...parts.map(({ domain }) => (domain.grid ? Math.hypot(...voxelSizes(domain.grid)) / 2 : 0)),
    );
    const owners = new Map<number, string>();
    for (const { source, labels } of parts)
      for (const label of new Set(labels)) {
        if (owners.has(label))
          throw new InputError(
            `${owners.get(label)} and ${source} both have the label ${label}. Number each region differently.`,
            'parcellation',
          );
        owners.set(label, source);
      }
    if (owners.size < 2 || owners.size > MOST_REGIONS)
      throw new InputError(
        `${parts[0].source} has ${grouped(owners.size)} labels, and needs from 2 to ${grouped(MOST_REGIONS)}. Give an image of regions.`,
        'parcellation',
      );
    this.labels = [...owners.keys()].sort((first, second) => first - second);
    const regionOf = new Map(this.labels.map((label, region) => [label, region]));
    const all = new Float32Array(4 * parts.reduce((count, { domain }) => count + domain.size, 0));
    let next = 0;
    for (const { domain, labels } of parts) {
      const regions = labels.map((label) => regionOf.get(label)!);
      const { degree, indices } = domain.neighbours(6);
      regions.forEach((region, location) =>
        all.set([...domain.position(location), region], 4 * next++),
      );
      indices.forEach((other, at) => {
        const region = regions[Math.floor(at / degree)];
        if (other < domain.size && region < regions[other])
          this.touching.add(region * owners.size + regions[other]);
      });
    }
    const [lows, highs] = [Math.min, Math.max].map((pick) =>
      range(3).map((axis) =>
        all.reduce((best, value, at) => (at % 4 === axis ? pick(best, value) : best), all[axis]),
      ),
    );
    const spans = lows.map((low, axis) => highs[axis] - low);
    this.side = Math.max(this.reach / 1.5, Math.max(...spans) / Math.cbrt(MOST_CELLS));
    [this.corner, this.shape] = [lows, spans.map((span) => Math.floor(span / this.side) + 1)];
    const cells = Int32Array.from({ length: next }, (_, at) =>
      [2, 1, 0].reduce(
        (cell, axis) => cell * this.shape[axis] + this.placeOf(all[4 * at + axis], axis),
        0,
      ),
    );
    this.starts = new Int32Array(this.shape[0] * this.shape[1] * this.shape[2] + 1);
    for (const cell of cells) this.starts[cell]++;
    for (let cell = 1; cell < this.starts.length; cell++)
      this.starts[cell] += this.starts[cell - 1];
    this.points = new Float32Array(all.length);
    cells.forEach((cell, at) =>
      this.points.set(all.subarray(4 * at, 4 * at + 4), 4 * --this.starts[cell]),
    );
  }

  /** -1 if none is within reach. */
  regionAt(x: number, y: number, z: number): number {
    // Most ends lie in a region, so a short search nearly always settles it.
    const near = this.nearest(x, y, z, this.reach / 3);
    return near >= 0 ? near : this.nearest(x, y, z, this.reach);
  }

  private placeOf(mm: number, axis: number): number {
    return Math.max(
      0,
      Math.min(this.shape[axis] - 1, Math.floor((mm - this.corner[axis]) / this.side)),
    );
  }

  private nearest(x: number, y: number, z: number, reach: number): number {
    const { points, starts, shape } = this;
    const left = this.placeOf(x - reach, 0);
    const right = this.placeOf(x + reach, 0);
    let region = -1;
    let least = reach * reach;
    for (let k = this.placeOf(z - reach, 2), top = this.placeOf(z + reach, 2); k <= top; k++)
      for (
        let j = this.placeOf(y - reach, 1), front = this.placeOf(y + reach, 1);
        j <= front;
        j++
      ) {
        const line = (k * shape[1] + j) * shape[0];
        for (
          let at = 4 * starts[line + left], end = 4 * starts[line + right + 1];
          at < end;
          at += 4
        ) {
          const squared =
            (points[at] - x) ** 2 + (points[at + 1] - y) ** 2 + (points[at + 2] - z) ** 2;
          if (squared >= least) continue;
          least = squared;
          region = points[at + 3];
        }
      }
    return region;
  }
}
