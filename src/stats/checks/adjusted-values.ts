import { addOuter, factorCholesky, solveCholesky } from '../../math/linear/cholesky.js';
import { dot, indicesWhere, mean, pickFrom, scatter } from '../../math/vectors.js';

/** Shares an effect among columns that repeat one another. */
const RIDGE = 1e-10;

/**
 * The values as they would be if some covariates were at their means, by least squares.
 * @param others Those covariates' places among `columns`.
 */
export function adjustedValues(
  values: Float64Array,
  columns: readonly Float64Array[],
  others: readonly number[],
): Float64Array {
  if (others.length === 0) return values;
  const seen = indicesWhere(values.length, (row) => !Number.isNaN(values[row]));
  const centred = columns.map((column) => {
    const observedValues = pickFrom(column, seen);
    const centre = mean(observedValues);
    const offsets = observedValues.map((value) => value - centre);
    const length = Math.sqrt(dot(offsets, offsets));
    return offsets.map((value) => (length > 1e-9 * Math.abs(centre) ? value / length : 0));
  });
  const size = columns.length;
  const observed = pickFrom(values, seen);
  const gram = new Float64Array(size * size).map((_, at) => (at % (size + 1) ? 0 : RIDGE));
  seen.forEach((_, row) =>
    addOuter(
      gram,
      size,
      1,
      Float64Array.from(centred, (column) => column[row]),
    ),
  );
  const effects = Float64Array.from(centred, (column) => dot(column, observed));
  factorCholesky(gram, size);
  solveCholesky(gram, size, effects);
  const adjusted = observed.map((value, row) =>
    others.reduce((rest, at) => rest - effects[at] * centred[at][row], value),
  );
  return scatter(adjusted, seen, values.slice());
}
