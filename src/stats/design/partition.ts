import { InputError } from '../../common/errors.js';
import { quote } from '../../common/wording.js';
import { addScaled } from '../../math/vectors.js';
import type { Contrast } from './contrasts.js';
import type { Design } from './design.js';

/** A weighted sum of design columns. At a location it is `fixed` + Σ multiplier × image. */
export interface Regressor {
  fixed: Float64Array;
  multipliers: Map<string, Float64Array>;
}

/**
 * A design rewritten for one contrast. It spans the same models; the coefficients of `tested` are
 * the contrast's values, and `nuisance` alone is the model under the null hypothesis.
 */
export interface Partition {
  nuisance: Regressor[];
  tested: Regressor[];
}

export function isFixed({ multipliers }: Regressor): boolean {
  return multipliers.size === 0;
}

function combine(design: Design, weights: [column: number, weight: number][]): Regressor {
  const zeros = (): Float64Array => new Float64Array(design.rowCount);
  const regressor: Regressor = { fixed: zeros(), multipliers: new Map() };
  for (const [column, weight] of weights) {
    if (weight === 0) continue;
    const { values, image } = design.columns[column];
    if (image !== undefined && !regressor.multipliers.has(image)) {
      regressor.multipliers.set(image, zeros());
    }
    addScaled(
      image === undefined ? regressor.fixed : regressor.multipliers.get(image)!,
      weight,
      values,
    );
  }
  return regressor;
}

/** Gauss-Jordan elimination. Each surviving row is 1 at its pivot and 0 at the other pivots. */
function reduceRows(weights: readonly number[][]): { pivot: number; row: Float64Array }[] {
  const reduced: { pivot: number; row: Float64Array }[] = [];
  for (const original of weights) {
    const remainder = Float64Array.from(original);
    for (const { pivot, row } of reduced) addScaled(remainder, -remainder[pivot], row);
    const sizes = remainder.map(Math.abs);
    const largest = Math.max(...sizes);
    if (!(largest > 1e-10 * Math.max(...original.map(Math.abs)))) continue;
    const pivot = sizes.indexOf(largest);
    const row = remainder.map((weight) => weight / remainder[pivot]);
    for (const earlier of reduced) addScaled(earlier.row, -earlier.row[pivot], row);
    reduced.push({ pivot, row });
  }
  return reduced;
}

/** Columns that the contrast does not touch stay as they are, so most stay free of images. */
export function partitionDesign(design: Design, contrast: Contrast): Partition {
  const reduced = reduceRows(contrast.weights);
  if (reduced.length === 0) {
    throw new InputError(
      `Contrast ${quote(contrast.name)} has no weight on any column, so it tests nothing. Correct it.`,
      'contrasts',
    );
  }
  const nuisance = design.columns.flatMap((_, column) => {
    if (reduced.some(({ pivot }) => pivot === column)) return [];
    const offsets = reduced.map(({ pivot, row }): [number, number] => [pivot, -row[column]]);
    return [combine(design, [[column, 1], ...offsets])];
  });
  const tested = reduced.map(({ pivot }) =>
    combine(design, [[pivot, contrast.kind === 't' ? 1 / contrast.weights[0][pivot] : 1]]),
  );
  return {
    nuisance: [...nuisance.filter(isFixed), ...nuisance.filter((r) => !isFixed(r))],
    tested,
  };
}

/** Multiplies each row of every regressor. */
export function weighPartition({ nuisance, tested }: Partition, weights: Float64Array): Partition {
  const weighed = (values: Float64Array): Float64Array =>
    values.map((value, row) => value * weights[row]);
  const weigh = ({ fixed, multipliers }: Regressor): Regressor => ({
    fixed: weighed(fixed),
    multipliers: new Map([...multipliers].map(([name, values]) => [name, weighed(values)])),
  });
  return { nuisance: nuisance.map(weigh), tested: tested.map(weigh) };
}
