// The weighted lasso, exactly, by an active set (Osborne, Presnell and Turlach 2000). Coordinate
// descent crawls on columns as alike as those of a radial basis.
import { type Rows, zeros } from '../matrices.js';
import { addScaled } from '../vectors.js';

/** Keeps the factor defined while a column that repeats others is on its way in. */
const RIDGE = 1e-10;

/** Minimises b'Gb / 2 - b'products + Σ weight × |b|. One serves many responses without allocating. */
export class Lasso {
  readonly coefficients: Float64Array;
  /** The columns in use. */
  readonly active: number[] = [];
  private readonly factor: Rows;
  private readonly signs: Float64Array;
  private readonly aims: Float64Array;
  private readonly slopes: Float64Array;

  constructor(private readonly gram: Rows) {
    this.factor = zeros(gram.length, gram.length);
    [this.coefficients, this.signs, this.aims, this.slopes] = zeros(4, gram.length);
  }

  clear(): void {
    this.active.length = 0;
    this.coefficients.fill(0);
    this.signs.fill(0);
  }

  /** Goes on from the last solution. Whether it reached the minimum. */
  solve(products: Float64Array, weights: Float64Array): boolean {
    const { gram, active, coefficients, signs, slopes } = this;
    let least = 0;
    for (let at = 0; at < products.length; at++)
      least = Math.max(least, 1e-9 * Math.abs(products[at]));
    for (const column of active) signs[column] = coefficients[column] < 0 ? -1 : 1;
    for (let step = 0; step < 20 * gram.length; step++) {
      while (!this.descend(products, weights));
      slopes.set(products);
      for (const column of active) addScaled(slopes, -coefficients[column], gram[column]);
      let best = -1;
      let excess = least;
      for (let column = 0; column < slopes.length; column++) {
        const violation = Math.abs(slopes[column]) - weights[column];
        if (violation > excess && signs[column] === 0) [best, excess] = [column, violation];
      }
      if (best < 0) return true;
      signs[best] = Math.sign(slopes[best]);
      this.factorRow(active.push(best) - 1);
    }
    return false;
  }

  /** The diagonal entry of the active columns' inverse Gram matrix, for the one at `place`. */
  inverseAt(place: number): number {
    const { factor, aims, active } = this;
    let squares = 0;
    for (let row = place; row < active.length; row++) {
      let left = Number(row === place);
      for (let at = place; at < row; at++) left -= factor[row][at] * aims[at];
      squares += (aims[row] = left / factor[row][row]) ** 2;
    }
    return squares;
  }

  private factorRow(row: number): void {
    const { factor, active } = this;
    const factorRow = factor[row];
    const products = this.gram[active[row]];
    for (let column = 0; column <= row; column++) {
      const other = factor[column];
      let left = products[active[column]];
      for (let at = 0; at < column; at++) left -= factorRow[at] * other[at];
      factorRow[column] =
        column < row
          ? left / other[column]
          : Math.sqrt(Math.max(left, 0) + RIDGE * products[active[row]]);
    }
  }

  /** Moves to the minimum for the present signs; or, and then false, to where a coefficient leaves. */
  private descend(products: Float64Array, weights: Float64Array): boolean {
    const { factor, active, coefficients, signs, aims } = this;
    const size = active.length;
    for (let row = 0; row < size; row++) {
      const factorRow = factor[row];
      let left = products[active[row]] - signs[active[row]] * weights[active[row]];
      for (let at = 0; at < row; at++) left -= factorRow[at] * aims[at];
      aims[row] = left / factorRow[row];
    }
    let share = 1;
    let leaving = -1;
    for (let row = size - 1; row >= 0; row--) {
      const factorRow = factor[row];
      const aim = (aims[row] /= factorRow[row]);
      for (let at = 0; at < row; at++) aims[at] -= factorRow[at] * aim;
      const now = coefficients[active[row]];
      if (weights[active[row]] > 0 && aim * signs[active[row]] < 0 && now / (now - aim) < share)
        [share, leaving] = [now / (now - aim), row];
    }
    for (let row = 0; row < size; row++)
      coefficients[active[row]] += share * (aims[row] - coefficients[active[row]]);
    if (leaving < 0) return true;
    const [column] = active.splice(leaving, 1);
    coefficients[column] = signs[column] = 0;
    this.dropRow(leaving);
    return false;
  }

  /** Rotations make the factor triangular again. */
  private dropRow(place: number): void {
    const { factor } = this;
    const size = this.active.length;
    factor.push(...factor.splice(place, 1));
    for (let column = place; column < size; column++) {
      const first = factor[column][column];
      const second = factor[column][column + 1];
      const length = Math.sqrt(first * first + second * second);
      for (let row = column; row < size; row++) {
        const factorRow = factor[row];
        const kept = (first * factorRow[column] + second * factorRow[column + 1]) / length;
        factorRow[column + 1] =
          (first * factorRow[column + 1] - second * factorRow[column]) / length;
        factorRow[column] = kept;
      }
    }
  }
}
