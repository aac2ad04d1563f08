// How far each observation lies from what the design predicts, over all locations.
import { type AnyRows, evenSample, locationCount } from '../../domain/any-rows.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { quantile } from '../../math/vectors.js';
import type { Design } from '../design/design.js';

/** An even sample of so many tells as much as all. */
const MOST_LOCATIONS = 4000;
const MOST_VALUES = 1e6;
/** In robust SDs of the logarithm. */
const LEAST_SCORE = 3.5;
/** As a multiple of the median. Both limits must be passed. */
const LEAST_RATIO = 1.5;
/** As a multiple of the median. Lesion maps, and contrasts from different studies, reach 3 or 4. */
const GROSS_RATIO = 5;
const SD_IN_MADS = 1.4826;

/**
 * The root mean square of each observation's standardised residuals, which is about 1 for a typical one.
 * @param parts Each is observations × locations.
 */
export function deviations(parts: readonly AnyRows[], { columns, rowCount }: Design): Float64Array {
  const basis = OrthonormalBasis.of([
    new Float64Array(rowCount).fill(1),
    ...columns.flatMap(({ values, image }) => (image ? [] : [values])),
  ]);
  const rests = new Float64Array(rowCount).map((_, row) =>
    basis.vectors.slice(0, basis.rank).reduce((rest, vector) => rest - vector[row] ** 2, 1),
  );
  const [squares, counts, values] = [0, 0, 0].map(() => new Float64Array(rowCount));
  const share =
    Math.min(MOST_LOCATIONS, MOST_VALUES / rowCount) /
    parts.reduce((sum, rows) => sum + locationCount(rows), 0);
  for (const column of parts.flatMap((rows) =>
    evenSample(rows, Math.ceil(share * locationCount(rows))),
  )) {
    let total = 0;
    let count = 0;
    let spread = 0;
    for (let row = 0; row < rowCount; row++) {
      if (Number.isNaN(column[row])) continue;
      total += column[row];
      count++;
    }
    for (let row = 0; row < rowCount; row++) values[row] = column[row] - total / count || 0;
    basis.removeFrom(values);
    for (let row = 0; row < rowCount; row++) {
      values[row] =
        Number.isNaN(column[row]) || rests[row] < 1e-8 ? NaN : values[row] ** 2 / rests[row];
      spread += values[row] / count || 0;
    }
    for (let row = 0; row < rowCount && count > 2 && spread > 0; row++) {
      if (Number.isNaN(values[row])) continue;
      squares[row] += values[row] / spread;
      counts[row]++;
    }
  }
  return squares.map((sum, row) => Math.sqrt(sum / counts[row]));
}

/** A deviation above this is worth a look. It is no test. */
export function outlyingLimit(all: Float64Array): number {
  const logs = all.filter((square) => square > 0).map(Math.log);
  if (logs.length === 0) return Infinity;
  const centre = quantile(logs, 0.5);
  const spread =
    SD_IN_MADS *
    quantile(
      logs.map((logSquare) => Math.abs(logSquare - centre)),
      0.5,
    );
  return Math.exp(centre + Math.max(LEAST_SCORE * spread, Math.log(LEAST_RATIO)));
}

/** The outlying observations that natural variation does not explain, the furthest first. */
export function grossOutliers(all: Float64Array): { row: number; ratio: number }[] {
  const positive = all.filter((deviation) => deviation > 0);
  if (positive.length === 0) return [];
  const median = quantile(positive, 0.5);
  const limit = Math.max(outlyingLimit(all), GROSS_RATIO * median);
  return Array.from(all.keys())
    .filter((row) => all[row] > limit)
    .map((row) => ({ row, ratio: all[row] / median }))
    .sort((first, second) => second.ratio - first.ratio);
}
