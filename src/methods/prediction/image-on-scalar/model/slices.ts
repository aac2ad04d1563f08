// The splines of a whole mask, slice by slice.
import type { Device } from '../../../../compute/device.js';
import type { Routine } from '../../../../compute/routine.js';
import type { LatticeAxis } from '../../../../domain/domain.js';
import type { Row } from '../../../../domain/field.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import {
  labelDistinct,
  pickFrom,
  positionsByLabel,
  range,
  scatter,
} from '../../../../math/vectors.js';
import type { ModelContext } from '../../../../stats/context.js';
import { onThisThread } from '../../../../stats/tasks/executors.js';
import { mapBatches, mapOnThreads } from '../../../../stats/tasks/map.js';
import type { TaskContext } from '../../../../stats/tasks/run-task.js';
import {
  bernsteinModes,
  type BernsteinModes,
  bernsteinSpace,
  constantSpace,
  type SplineSpace,
} from './spline-space.js';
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

interface Slicing {
  columns: LatticeAxis;
  lines: LatticeAxis;
  /** Each slice's locations. */
  members: Int32Array[];
  /** Triangles for each pixel. */
  density: number;
  settings: SplineSettings;
}

export const sliceSplines: Routine<Slicing, { mesh: Triangulation; modes?: BernsteinModes }> = {
  home: ['methods/prediction/image-on-scalar/model/slices.js', 'sliceSplines'],
  prepare:
    ({ columns, lines, members, density, settings }) =>
    (slice) => {
      const locations = members[slice];
      const mesh = triangulate(
        pickFrom(columns.places, locations),
        pickFrom(lines.places, locations),
        [columns.spacing, lines.spacing],
        density * locations.length,
      );
      if (settings.basis === 'constant') return { mesh };
      return { mesh, modes: bernsteinModes(mesh, settings.degree, settings.smoothness) };
    },
};

interface Slice {
  locations: Int32Array;
  mesh: Triangulation;
  space: SplineSpace;
}

export class SlicedSplines {
  /** Of all slices' modes, end to end. */
  readonly roughness: Float64Array;

  private constructor(
    readonly slices: readonly Slice[],
    private readonly size: number,
  ) {
    this.roughness = Float64Array.from(slices.flatMap(({ space }) => [...space.roughness]));
  }

  static async of(
    [columns, lines, planes]: readonly LatticeAxis[],
    observations: number,
    settings: SplineSettings,
    context: TaskContext & Pick<ModelContext, 'device'>,
  ): Promise<SlicedSplines> {
    const size = columns.places.length;
    const members = (
      planes ? positionsByLabel(labelDistinct([...planes.places])) : [range(size)]
    ).map((locations) => Int32Array.from(locations));
    const largest = Math.max(...members.map(({ length }) => length));
    const density = (settings.triangles ?? usualCount(settings, observations, largest)) / largest;
    // The eigenproblems of a volume's smooth splines are most of the work. Constants have none.
    const ifSmooth = members.length > 1 ? 'shared' : 'whole';
    const checkpoint = settings.basis === 'smooth' ? ifSmooth : 'none';
    const made = await mapOnThreads(
      context,
      { key: 'Making splines', count: members.length, checkpoint },
      sliceSplines,
      { columns, lines, members, density, settings },
    );
    const slices = made.map(({ mesh, modes }, at) => ({
      locations: members[at],
      mesh,
      space: modes ? bernsteinSpace(mesh, modes) : constantSpace(mesh),
    }));
    return new SlicedSplines(slices, size);
  }

  async project(images: readonly Row[], device: Device, context: TaskContext): Promise<Rows> {
    const { slices } = this;
    const coefficients = zeros(images.length, this.roughness.length);
    const starts = [0];
    for (const { space } of slices) starts.push(starts.at(-1)! + space.roughness.length);
    await mapBatches(context, {
      key: 'Projecting images',
      count: slices.length,
      checkpoint: 'none',
      executor: onThisThread((slice) => {
        const { locations, space } = slices[slice];
        return space.project(
          images.map((image) => pickFrom(image, locations)),
          device,
        );
      }),
      merge: (found, slice) => found.forEach((row, at) => coefficients[at].set(row, starts[slice])),
    });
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
