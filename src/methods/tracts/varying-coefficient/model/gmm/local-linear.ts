// Local linear smoothing in any number of dimensions (Ruppert and Wand 1994).
import type { Row } from '../../../../../domain/field.js';
import { type Rows, zeros } from '../../../../../math/matrices.js';
import type { KernelSums } from './kernel-sums.js';

/** A slope with less than this share of its squares left by the others cannot be fitted. */
const LEAST_OWN_SHARE = 1e-9;

/** Solves for the first unit vector, leaving out the slopes that a mask's edge makes dependent. */
function solveForLevel(
  matrix: Float64Array,
  size: number,
  squares: Float64Array,
  solution: Float64Array,
): void {
  for (let at = 0; at < size; at++) {
    squares[at] = matrix[at * (size + 1)];
    solution[at] = at === 0 ? 1 : 0;
  }
  for (let inner = 0; inner < size; inner++) {
    const pivot = inner * (size + 1);
    if (!(matrix[pivot] > LEAST_OWN_SHARE * squares[inner])) matrix[pivot] = Infinity;
    for (let row = inner + 1; row < size; row++) {
      const factor = matrix[row * size + inner] / matrix[pivot];
      solution[row] -= factor * solution[inner];
      for (let column = inner + 1; column <= row; column++)
        matrix[row * size + column] -= factor * matrix[column * size + inner];
    }
  }
  for (let inner = size - 1; inner >= 0; inner--) {
    for (let row = inner + 1; row < size; row++)
      solution[inner] -= matrix[row * size + inner] * solution[row];
    solution[inner] /= matrix[inner * (size + 1)];
  }
}

export class LocalLinear {
  /** [factor][location]: what each kernel sum adds to the fitted level. */
  private readonly loadings: Rows;
  private readonly work: Float64Array;

  /** @param weights How much each location counts. One that counts for nothing is given 0. */
  constructor(
    private readonly sums: KernelSums,
    private readonly weights: Float64Array,
  ) {
    const { axes, cells } = sums.lattice;
    const size = axes.length + 1;
    const moments: [place: number, values: Float64Array][] = [];
    sums.each(weights, 2, (cellSums, first, second) => {
      const values = new Float64Array(cells.length);
      for (let location = 0; location < cells.length; location++)
        values[location] = cellSums[cells[location]];
      moments.push([first * size + second, values]);
    });
    this.loadings = zeros(size, cells.length);
    this.work = new Float64Array(cells.length);
    const matrix = new Float64Array(size * size);
    const [squares, solution] = zeros(2, size);
    for (let location = 0; location < cells.length; location++) {
      if (weights[location] === 0) continue;
      for (const moment of moments) matrix[moment[0]] = moment[1][location];
      solveForLevel(matrix, size, squares, solution);
      for (let factor = 0; factor < size; factor++)
        this.loadings[factor][location] = solution[factor];
    }
  }

  /** Smooths in place. The values must be finite. */
  apply<Values extends Row>(values: Values): Values {
    const { work, weights, loadings } = this;
    const { cells } = this.sums.lattice;
    for (let location = 0; location < work.length; location++)
      work[location] = weights[location] * values[location];
    this.sums.each(work, 1, (sums, factor) => {
      const factorLoadings = loadings[factor];
      // The level comes first, and by then the values have been read.
      if (factor === 0) work.fill(0);
      for (let location = 0; location < work.length; location++)
        work[location] += factorLoadings[location] * sums[cells[location]];
    });
    values.set(work);
    return values;
  }
}
