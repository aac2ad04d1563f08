import { factorCholesky, solveCholesky } from '../../../../../math/linear/cholesky.js';
import { addScaled, dot } from '../../../../../math/vectors.js';

/** The basis is orthonormal, so a pivot this small means that missing rows took a column's support. */
const LEAST_PIVOT = 1e-5;

/** Solves basis' × (response - slopes × estimates) = 0, for one location after another. */
export class WeightedFit {
  /** The weighted response, which `solve` turns into weighted residuals; then the weighted columns. */
  readonly series: Float64Array[];
  readonly estimates: Float64Array;
  /** Its lower triangle. */
  readonly information: Float64Array;
  readonly factor: Float64Array;

  constructor(
    readonly basis: readonly Float64Array[],
    rows: number,
  ) {
    this.series = Array.from({ length: basis.length + 1 }, () => new Float64Array(rows));
    this.estimates = new Float64Array(basis.length);
    this.information = new Float64Array(basis.length ** 2);
    this.factor = new Float64Array(basis.length ** 2);
  }

  /** False if the columns cannot be told apart. */
  solve(): boolean {
    const { basis, series, estimates, information, factor } = this;
    const size = basis.length;
    let largest = 0;
    for (let row = 0; row < size; row++) {
      estimates[row] = dot(basis[row], series[0]);
      for (let column = 0; column <= row; column++)
        information[row * size + column] = dot(basis[row], series[column + 1]);
      largest = Math.max(largest, information[row * size + row]);
    }
    factor.set(information);
    if (!factorCholesky(factor, size)) return false;
    for (let row = 0; row < size; row++)
      if (factor[row * size + row] < LEAST_PIVOT * Math.sqrt(largest)) return false;
    solveCholesky(factor, size, estimates);
    for (let column = 0; column < size; column++)
      addScaled(series[0], -estimates[column], series[column + 1]);
    return true;
  }
}

/** target += basis × estimates × `sign`. */
export function addFitted(
  target: Float64Array,
  basis: readonly Float64Array[],
  estimates: Float64Array,
  sign: number,
): void {
  for (let column = 0; column < basis.length; column++)
    addScaled(target, sign * estimates[column], basis[column]);
}

/** Copies the values with 0 for NaN, and marks which were there. */
export function splitMissing(
  values: Float64Array,
  filled: Float64Array,
  present: Float64Array,
): void {
  for (let row = 0; row < values.length; row++) {
    present[row] = Number(!Number.isNaN(values[row]));
    filled[row] = values[row] || 0;
  }
}
