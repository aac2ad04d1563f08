// Small symmetric systems in flat row-major arrays, for loops over locations that must not allocate.

/** Overwrites the lower triangle with its Cholesky factor. False if not positive definite. */
export function factorCholesky(matrix: Float64Array, size: number): boolean {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let sum = matrix[row * size + column];
      for (let inner = 0; inner < column; inner++) {
        sum -= matrix[row * size + inner] * matrix[column * size + inner];
      }
      if (column < row) matrix[row * size + column] = sum / matrix[column * size + column];
      else if (sum > 0) matrix[row * size + row] = Math.sqrt(sum);
      else return false;
    }
  }
  return true;
}

/** Overwrites `vector` with the solution of L x = vector. */
export function solveLower(factor: Float64Array, size: number, vector: Float64Array): void {
  for (let row = 0; row < size; row++) {
    let sum = vector[row];
    for (let column = 0; column < row; column++)
      sum -= factor[row * size + column] * vector[column];
    vector[row] = sum / factor[row * size + row];
  }
}

/** Overwrites `vector` with the solution of L L' x = vector. */
export function solveCholesky(factor: Float64Array, size: number, vector: Float64Array): void {
  solveLower(factor, size, vector);
  for (let row = size - 1; row >= 0; row--) {
    const value = (vector[row] /= factor[row * size + row]);
    for (let column = 0; column < row; column++)
      vector[column] -= factor[row * size + column] * value;
  }
}
