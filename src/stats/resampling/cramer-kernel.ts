import { factorCholesky } from '../../math/linear/cholesky.js';
import { dot, mean } from '../../math/vectors.js';

/** Rows in which each column has mean 0 and variance 1. Constant columns become 0. */
export function standardiseColumns(rows: readonly number[][]): number[][] {
  const scalers = rows[0].map((_, column) => {
    const centre = mean(rows.map((row) => row[column]));
    const spread = Math.sqrt(mean(rows.map((row) => (row[column] - centre) ** 2)));
    return (value: number): number => (spread > 1e-9 ? (value - centre) / spread : 0);
  });
  return rows.map((row) => row.map((value, column) => scalers[column](value)));
}

/**
 * The matrix K, flattened, for which residuals' × K × residuals is the mean square of their partial
 * sums over all half-spaces through a measurement (Escanciano 2006).
 */
export function cramerKernel(rows: readonly number[][]): Float64Array {
  const count = rows.length;
  const kernel = new Float64Array(count * count);
  for (const origin of rows) {
    const directions = rows.map((row) => {
      const offset = Float64Array.from(row, (value, column) => value - origin[column]);
      const length = Math.sqrt(dot(offset, offset));
      return length > 1e-9 ? offset.map((value) => value / length) : undefined;
    });
    directions.forEach((first, row) => {
      for (let column = 0; column <= row; column++) {
        const second = directions[column];
        const share =
          first && second
            ? 0.5 - Math.acos(Math.max(-1, Math.min(1, dot(first, second)))) / (2 * Math.PI)
            : first || second
              ? 0.5
              : 1;
        kernel[column * count + row] = kernel[row * count + column] += share / count;
      }
    });
  }
  return kernel;
}

/** Its lower Cholesky factor. Repeated measurements make it singular, so the diagonal is nudged. */
export function cramerFactor(rows: readonly number[][]): Float64Array {
  const count = rows.length;
  const factor = cramerKernel(rows).map((value, at) => value + (at % (count + 1) === 0 ? 1e-7 : 0));
  if (!factorCholesky(factor, count))
    throw new Error('The Cramér-von Mises kernel is not positive definite.');
  return factor.map((value, at) => (at % count > at / count ? 0 : value));
}
