// How a block of an adaptive model lies on the device, for shaders and operations alike.
import type { AdaptivePart } from '../../adaptive-model.js';
import { roundUp } from '../memory-plan.js';

/** A shader sums the neighbours' residuals for this many sets of four rows in registers. */
const MOST_QUADS_AT_ONCE = 5;
/** Stands for the distance to a neighbour that does not exist. */
const FAR = 1e30;

/**
 * Where each piece starts in a location's row of data. The row opens with the precision, and the
 * sums of squares under the null and the full model.
 */
export interface RowLayout {
  estimates: number;
  information: number;
  /** The residuals of each response, then the slopes in each column. Each takes `seriesLength`. */
  series: number;
  /** One for each neighbour. Absent where all locations share them. */
  distances?: number;
  dissimilarities?: number;
  /** Of the whole row. */
  length: number;
  seriesLength: number;
  quadsAtOnce: number;
}

export function layoutOf({ shape, stencil, schedule }: AdaptivePart): RowLayout {
  const { basis, responses, side, hasSlopes, subjects } = shape;
  const quads = Math.ceil(subjects.length / 4);
  const quadsAtOnce = Math.ceil(quads / Math.ceil(quads / MOST_QUADS_AT_ONCE));
  const seriesLength = 4 * roundUp(quads, quadsAtOnce);
  let length = 3;
  const next = (count: number): number => (length += count) - count;
  const estimates = next(basis.length * responses);
  const information = next(side * side);
  length = roundUp(length, 4);
  const series = next(seriesLength * (responses + (hasSlopes ? basis.length : 0)));
  const distances = stencil.distanceStride > 0 ? next(stencil.offsets.length) : undefined;
  const dissimilarities = schedule.dissimilarities && next(stencil.offsets.length);
  length = roundUp(length, 4);
  return {
    estimates,
    information,
    series,
    distances,
    dissimilarities,
    length,
    seriesLength,
    quadsAtOnce,
  };
}

/** One location's distances to its neighbours. */
export function distancesAt({ stencil }: AdaptivePart, location: number): Float32Array {
  const start = location * stencil.distanceStride;
  return Float32Array.from(stencil.offsets, (_, slot) =>
    Math.min(stencil.distances[start + slot], FAR),
  );
}

export function fillRow(
  part: AdaptivePart,
  layout: RowLayout,
  location: number,
  row: Float32Array,
): void {
  const degree = part.stencil.offsets.length;
  const fit = part.nullFit(location);
  row.set([fit.precision, fit.nullSquares, fit.fullSquares]);
  row.set(fit.estimates, layout.estimates);
  row.set(fit.information, layout.information);
  fit.series.forEach((values, at) => row.set(values, layout.series + at * layout.seriesLength));
  if (layout.distances) row.set(distancesAt(part, location), layout.distances);
  if (layout.dissimilarities)
    row.set(
      part.schedule.dissimilarities!.subarray(location * degree, (location + 1) * degree),
      layout.dissimilarities,
    );
}

/** For each scale from 0, how many of the nearest neighbours can lie inside its radius. */
export function reachesOf({ locations, stencil, schedule }: AdaptivePart): number[] {
  const { offsets, distances, distanceStride } = stencil;
  const reaches = schedule.radii.map((radius) => {
    let reach = 1;
    for (const location of locations)
      while (reach < offsets.length && distances[location * distanceStride + reach] < radius)
        reach++;
    return reach;
  });
  return [1, ...reaches];
}
