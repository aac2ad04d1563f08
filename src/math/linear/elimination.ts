import { copyRows, type Rows } from '../matrices.js';
import { addScaled } from '../vectors.js';

/** Solves a square system that need not be symmetric, for each of `sides`. A singular one gives values that are not finite. */
export function solveGeneral(matrix: Rows, sides: Rows): Rows {
  const upper = copyRows(matrix);
  const solutions = copyRows(sides);
  const size = matrix.length;
  for (let column = 0; column < size; column++) {
    let pivot = column;
    for (let row = column + 1; row < size; row++)
      if (Math.abs(upper[row][column]) > Math.abs(upper[pivot][column])) pivot = row;
    [upper[column], upper[pivot]] = [upper[pivot], upper[column]];
    if (pivot > column)
      for (const solution of solutions)
        [solution[column], solution[pivot]] = [solution[pivot], solution[column]];
    for (let row = column + 1; row < size; row++) {
      const factor = upper[row][column] / upper[column][column];
      addScaled(upper[row], -factor, upper[column]);
      for (const solution of solutions) solution[row] -= factor * solution[column];
    }
  }
  for (const solution of solutions)
    for (let row = size - 1; row >= 0; row--) {
      const coefficients = upper[row];
      let left = solution[row];
      for (let column = row + 1; column < size; column++)
        left -= coefficients[column] * solution[column];
      solution[row] = left / coefficients[row];
    }
  return solutions;
}
