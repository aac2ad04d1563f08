// How alike neighbours' residuals are. Smoothing averages away only the noise that they do not share.
import type { Warn } from '../../../../../common/errors.js';
import type { Stencil } from '../../../../../compute/adaptive-model.js';
import { type AnyRows, columnsAt } from '../../../../../domain/any-rows.js';
import type { Rows } from '../../../../../math/matrices.js';
import { addScaled, dot, mean, range, unit, type Vector } from '../../../../../math/vectors.js';
import { ROUNDING } from '../estimating-equations/linear.js';

const MOST_CENTRES = 300;
/** In the stencil's unit. It takes a voxel's faces, and most edges of a mesh. */
const ADJACENT = 1.25;
/** Above this, smoothing found about as much of a sharp effect in real maps as the plain GLM, or less. */
const ALREADY_SMOOTH = 0.8;

export interface Smoothness {
  /** The mean correlation of adjacent locations' residuals. */
  neighbour_correlation: number;
  /** That of the Gaussian kernel which gives white noise this correlation, in the unit of the radii. */
  residual_fwhm: number;
}

/** Of length 1, with 0 for a missing value. Undefined if the model fits exactly. */
function residualsOf(values: Vector, basis: Rows): Vector | undefined {
  const level = mean(values.filter((value) => !Number.isNaN(value)));
  const residuals = values.map((value) => (Number.isNaN(value) ? level : value));
  const total = dot(residuals, residuals);
  for (const vector of basis) addScaled(residuals, -dot(residuals, vector), vector);
  if (!(dot(residuals, residuals) > ROUNDING * total)) return undefined;
  return unit(residuals.map((value, row) => (Number.isNaN(values[row]) ? 0 : value)));
}

/** From an even sample of the locations. Undefined if none has a neighbour. */
export function residualSmoothness(
  rows: AnyRows,
  basis: Rows,
  { size, table, bases, offsets, distances, distanceStride }: Stencil,
): Smoothness | undefined {
  const count = Math.min(size, MOST_CENTRES);
  const pairs = range(count).flatMap((index) => {
    const centre = Math.floor((index * size) / count);
    return range(offsets.length).flatMap((slot) => {
      const other = table[bases[centre] + offsets[slot]];
      const distance = distances[centre * distanceStride + slot];
      return slot > 0 && other < size && distance <= ADJACENT ? { centre, other, distance } : [];
    });
  });
  // Stored rows are read quickly only in ascending order.
  const wanted = [...new Set(pairs.flatMap(({ centre, other }) => [centre, other]))].sort(
    (first, second) => first - second,
  );
  const residuals = new Map(
    columnsAt(rows, wanted).map((values, at) => [wanted[at], residualsOf(values, basis)]),
  );
  const known = pairs.filter(({ centre, other }) => residuals.get(centre) && residuals.get(other));
  if (known.length === 0) return undefined;
  const correlation = mean(
    known.map(({ centre, other }) => dot(residuals.get(centre)!, residuals.get(other)!)),
  );
  const spacing = mean(known.map(({ distance }) => distance));
  const decay = -Math.log(Math.min(1 - 1e-12, Math.max(0, correlation)));
  return {
    neighbour_correlation: correlation,
    residual_fwhm: spacing * Math.sqrt((2 * Math.LN2) / decay),
  };
}

export function warnIfSmooth(
  { neighbour_correlation }: Smoothness,
  plain: string,
  warn: Warn,
): void {
  if (neighbour_correlation > ALREADY_SMOOTH)
    warn(
      `The data are already smooth: neighbours' residuals correlate at ${neighbour_correlation.toFixed(2)}. Adaptive smoothing then gains little, and may find less than "${plain}". Use that, or unsmoothed data. The p-values are not affected.`,
    );
}
