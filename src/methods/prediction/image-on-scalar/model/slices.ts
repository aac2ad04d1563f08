// The splines of a whole mask, slice by slice.
import type { Progress } from '../../../../common/progress.js';
import type { Device } from '../../../../compute/device.js';
import type { Row } from '../../../../domain/field.js';
import type { LatticeAxis } from '../../../../domain/lattice.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import {
  labelDistinct,
  pickFrom,
  positionsByLabel,
  range,
  scatter,
} from '../../../../math/vectors.js';
import { bernsteinSpace, constantSpace, type SplineSpace } from './spline-space.js';
import { triangulate, type Triangulation } from './triangulation.js';

export interface SplineSettings {
  basis: 'smooth' | 'constant';
  degree: number;
  smoothness: number;
  /** For the largest slice. Others get triangles of the same size. */
  triangles?: number;
}

/** The eigenproblem grows as the cube. */
export const MOST_SMOOTH_TRIANGLES = 200;

/** Yu et al.'s rules, with constants from within their ranges. */
function usualCount(
  { basis, degree }: SplineSettings,
  observations: number,
  pixels: number,
): number {
  if (basis === 'constant') return Math.min(0.3 * observations ** -0.25 * pixels, pixels / 2);
  return Math.min(
    0.6 * observations ** (1 / (2 * degree + 2)) * Math.sqrt(pixels),
    pixels / 10,
    MOST_SMOOTH_TRIANGLES / 2,
  );
}

export class SlicedSplines {
  readonly slices: { locations: Int32Array; mesh: Triangulation; space: SplineSpace }[];
  /** Of all slices' modes, end to end. */
  readonly roughness: Float64Array;
  private readonly size: number;

  constructor(
    [columns, lines, planes]: readonly LatticeAxis[],
    observations: number,
    settings: SplineSettings,
    progress: Progress,
  ) {
    this.size = columns.places.length;
    const members = planes
      ? positionsByLabel(labelDistinct([...planes.places]))
      : [range(this.size)];
    const largest = Math.max(...members.map(({ length }) => length));
    const density = (settings.triangles ?? usualCount(settings, observations, largest)) / largest;
    progress('Making splines', 0, members.length);
    this.slices = members.map((sliceMembers, done) => {
      const locations = Int32Array.from(sliceMembers);
      const mesh = triangulate(
        pickFrom(columns.places, locations),
        pickFrom(lines.places, locations),
        [columns.spacing, lines.spacing],
        density * sliceMembers.length,
      );
      const space =
        settings.basis === 'constant'
          ? constantSpace(mesh)
          : bernsteinSpace(mesh, settings.degree, settings.smoothness);
      progress('Making splines', done + 1, members.length);
      return { locations, mesh, space };
    });
    this.roughness = Float64Array.from(this.slices.flatMap(({ space }) => [...space.roughness]));
  }

  async project(images: readonly Row[], device: Device): Promise<Rows> {
    const coefficients = zeros(images.length, this.roughness.length);
    let start = 0;
    for (const { locations, space } of this.slices) {
      (
        await space.project(
          images.map((image) => pickFrom(image, locations)),
          device,
        )
      ).forEach((sliceCoefficients, at) => coefficients[at].set(sliceCoefficients, start));
      start += space.roughness.length;
    }
    return coefficients;
  }

  async evaluate(coefficients: Rows, device: Device): Promise<Rows> {
    const images = zeros(coefficients.length, this.size);
    let end = 0;
    for (const { locations, space } of this.slices) {
      const start = end;
      end += space.roughness.length;
      (
        await space.evaluate(
          coefficients.map((all) => all.subarray(start, end)),
          device,
        )
      ).forEach((sliceImage, at) => scatter(sliceImage, locations, images[at]));
    }
    return images;
  }
}
