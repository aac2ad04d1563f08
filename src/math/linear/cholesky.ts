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
  solveUpper(factor, size, vector);
}

/** Multiplies a symmetric matrix, given by its lower triangle, on both sides by the inverse of L L'. */
export function sandwich(
  factor: Float64Array,
  size: number,
  matrix: Float64Array,
  work: Float64Array,
): void {
  for (let row = 0; row < size; row++)
    for (let column = 0; column < row; column++)
      matrix[column * size + row] = matrix[row * size + column];
  for (let pass = 0; pass < 2; pass++) {
    const [across, along] = pass === 0 ? [size, 1] : [1, size];
    for (let line = 0; line < size; line++) {
      for (let at = 0; at < size; at++) work[at] = matrix[line * across + at * along];
      solveCholesky(factor, size, work);
      for (let at = 0; at < size; at++) matrix[line * across + at * along] = work[at];
    }
  }
}

/** Overwrites `vector` with the solution of L' x = vector. */
export function solveUpper(factor: Float64Array, size: number, vector: Float64Array): void {
  for (let row = size - 1; row >= 0; row--) {
    const value = (vector[row] /= factor[row * size + row]);
    for (let column = 0; column < row; column++)
      vector[column] -= factor[row * size + column] * value;
  }
}

/** Adds weight × vector × vector' to the lower triangle of a matrix that is `width` wide. */
export function addOuter(
  matrix: Float64Array,
  width: number,
  weight: number,
  vector: Float64Array,
): void {
  for (let row = 0; row < vector.length; row++) {
    const factor = weight * vector[row];
    if (factor === 0) continue;
    for (let column = 0; column <= row; column++)
      matrix[row * width + column] += factor * vector[column];
  }
}

/** A singular matrix gets a little ridge, which gives no effect to what cannot be estimated. */
export function factorWithRidge(matrix: Float64Array, size: number): Float64Array {
  let largest = Number.MIN_VALUE;
  for (let at = 0; at < size; at++) largest = Math.max(largest, matrix[at * (size + 1)]);
  for (let ridge = 1e-14; ridge < 1; ridge *= 100) {
    const factor = matrix.slice();
    for (let at = 0; at < size; at++) factor[at * (size + 1)] += ridge * largest;
    if (factorCholesky(factor, size)) return factor;
  }
  throw new Error('A system of equations is not finite.');
}

/** Overwrites `side` with the solution, and gives it. Reads the lower triangle. */
export function solved(matrix: Float64Array, side: Float64Array): Float64Array {
  solveCholesky(factorWithRidge(matrix, side.length), side.length, side);
  return side;
}
