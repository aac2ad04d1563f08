// The leading eigenfunctions of a smoothing kernel on any set of locations, by pivoted Cholesky.
import { noProgress, type Progress } from '../../../../common/progress.js';
import { sourceOf, using } from '../../../../compute/data-matrix.js';
import type { Device } from '../../../../compute/device.js';
import type { Row } from '../../../../domain/field.js';
import type { WholeSpace } from '../../../../domain/whole-field.js';
import { eigendecomposition } from '../../../../math/linear/eigendecomposition.js';
import { type Rows, transpose } from '../../../../math/matrices.js';
import { addScaled, pickFrom, argmin, range, scale } from '../../../../math/vectors.js';

export interface KernelSettings {
  kernel: 'matern' | 'gaussian';
  kernelWidth: number;
}

export interface KernelBasis {
  /** Orthogonal, with a mean square of 1. */
  functions: Rows;
  /** The eigenvalues of the kernel as an integral operator. */
  variances: Float64Array;
}

export const MOST_FUNCTIONS = 100;
const LEAST_LEFT = 1e-11;
/** So far that no kernel joins two profiles. */
const APART = 1e4;

/** [axis][location], as shares of the longest side, or of each profile's length. */
export function coordinatesOf({ domain, stretches }: WholeSpace): Rows {
  if (stretches)
    return transpose(
      stretches.flatMap(({ positions }, at) =>
        positions.map((position) => [
          (position - positions[0]) / (positions.at(-1)! - positions[0]) || 0,
          APART * at,
        ]),
      ),
    );
  const axes = transpose(range(domain.size).map((location) => domain.position(location)));
  const [lows, highs] = [Math.min, Math.max].map((pick) =>
    axes.map((coordinate) => coordinate.reduce((first, second) => pick(first, second))),
  );
  const longest = Math.max(...highs.map((high, axis) => high - lows[axis])) || 1;
  return axes.map((coordinate, axis) => coordinate.map((value) => (value - lows[axis]) / longest));
}

export async function kernelBasis(
  coordinates: Rows,
  locations: Int32Array,
  { kernel, kernelWidth }: KernelSettings,
  device: Device,
  progress: Progress = noProgress,
): Promise<KernelBasis> {
  const axes = coordinates.map((coordinate) => pickFrom(coordinate, locations));
  const size = locations.length;
  const factor: Rows = [];
  const left: Float64Array = new Float64Array(size).fill(-1);
  // `left` is minus the variance that the factor has yet to explain.
  for (
    let pivot = size >> 1;
    factor.length < MOST_FUNCTIONS && -left[pivot] > LEAST_LEFT;
    pivot = argmin(left)
  ) {
    progress('Factoring the kernel', factor.length, MOST_FUNCTIONS);
    const column = new Float64Array(size);
    for (const coordinate of axes)
      for (let at = 0; at < size; at++)
        column[at] += ((coordinate[at] - coordinate[pivot]) / kernelWidth) ** 2;
    for (let at = 0; at < size; at++) {
      const reach = Math.sqrt(3 * column[at]);
      column[at] = kernel === 'gaussian' ? Math.exp(-column[at]) : (1 + reach) * Math.exp(-reach);
    }
    for (const earlier of factor) addScaled(column, -earlier[pivot], earlier);
    const root = Math.sqrt(-left[pivot]);
    for (let at = 0; at < size; at++) left[at] += (column[at] /= root) ** 2;
    factor.push(column);
  }
  progress('Factoring the kernel', MOST_FUNCTIONS, MOST_FUNCTIONS);
  return using(device.dataMatrix(sourceOf(factor, true)), async (matrix) => {
    const { values, vectors } = eigendecomposition(
      await matrix.gram(),
      (all) => all.filter((value) => value > LEAST_LEFT * all[0]).length,
    );
    return {
      functions: await matrix.combine(
        vectors.map((vector, at) => vector.map((value) => value * Math.sqrt(size / values[at]))),
      ),
      variances: values.slice(0, vectors.length).map((value) => value / size),
    };
  });
}

/** [function][image]. */
export async function scoresOf(
  rows: readonly Row[],
  locations: Int32Array,
  { functions }: KernelBasis,
  device: Device,
): Promise<Rows> {
  const source = {
    count: rows.length,
    size: locations.length,
    rowAt: (row: number) => pickFrom(rows[row], locations),
  };
  const scores = await using(device.dataMatrix(source), (matrix) => matrix.times(functions));
  for (const score of scores) scale(score, 1 / locations.length);
  return scores;
}
