// The random part of a linear mixed model (Laird and Ware 1982): a subject's scans are Z b + e, where
// the random effects b have covariance G, and the errors e are independent, with variance `noise`.
import { factorCholesky, solveLower } from '../../math/linear/cholesky.js';
import { type Rows, rowsOf, transpose, zeros } from '../../math/matrices.js';
import { dot } from '../../math/vectors.js';

export interface RandomEffects {
  /** Z, as [effect][scan]. */
  functions: Rows;
  /** G, flat. */
  covariance: Float64Array;
  noise: number;
}

/** Each subject's Z'Z, flat, and Z'y. @param subjects Each one's scans. */
export function subjectSums(
  values: Float64Array,
  functions: Rows,
  subjects: readonly Int32Array[],
): { grams: Rows; sides: Rows } {
  const size = functions.length;
  const grams = zeros(subjects.length, size * size);
  const sides = zeros(subjects.length, size);
  subjects.forEach((subjectScans, subject) => {
    for (const scan of subjectScans)
      for (let row = 0; row < size; row++) {
        sides[subject][row] += functions[row][scan] * values[scan];
        for (let column = 0; column < size; column++)
          grams[subject][row * size + column] += functions[row][scan] * functions[column][scan];
      }
  });
  return { grams, sides };
}

/** Gives the function that makes scans independent, with variance 1. Values past the scans are kept. */
export function whitener(
  { functions, covariance, noise }: RandomEffects,
  subjects: readonly Int32Array[],
): (values: Float64Array) => Float64Array {
  const size = functions.length;
  const byScan = transpose(functions);
  const rows = rowsOf(covariance, size);
  const factors = subjects.map((scans) => {
    const matrix = new Float64Array(scans.length ** 2);
    scans.forEach((scan, row) => {
      matrix[row * (scans.length + 1)] = noise;
      for (let at = 0; at < size; at++) {
        const loading = dot(rows[at], byScan[scan]);
        for (let column = 0; column <= row; column++)
          matrix[row * scans.length + column] += loading * functions[at][scans[column]];
      }
    });
    factorCholesky(matrix, scans.length);
    return matrix;
  });
  return (values) => {
    const white = values.slice();
    const work = new Float64Array(values.length);
    subjects.forEach((scans, subject) => {
      for (let visit = 0; visit < scans.length; visit++) work[visit] = values[scans[visit]];
      solveLower(factors[subject], scans.length, work);
      for (let visit = 0; visit < scans.length; visit++) white[scans[visit]] = work[visit];
    });
    return white;
  };
}
