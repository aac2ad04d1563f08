import { Random } from './random.js';

/** The further distributions that a Gibbs sampler needs. */
export class Variates extends Random {
  private spare = NaN;

  /** Marsaglia's polar method, which gives two for one logarithm. */
  override normal(): number {
    const { spare } = this;
    if (!Number.isNaN(spare)) {
      this.spare = NaN;
      return spare;
    }
    for (;;) {
      const first = 2 * this.uniform() - 1;
      const second = 2 * this.uniform() - 1;
      const square = first * first + second * second;
      if (square >= 1) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spare = second * factor;
      return first * factor;
    }
  }

  /** With rate 1, by Marsaglia and Tsang (2000). */
  gamma(shape: number): number {
    if (shape === 2) return -Math.log(this.uniform() * this.uniform());
    if (shape < 1) return Math.exp(this.logGamma(shape));
    const centre = shape - 1 / 3;
    const step = 1 / Math.sqrt(9 * centre);
    for (;;) {
      const normal = this.normal();
      const root = 1 + step * normal;
      if (root <= 0) continue;
      const cube = root * root * root;
      const square = normal * normal;
      const uniform = this.uniform();
      if (
        uniform < 1 - 0.0331 * square * square ||
        Math.log(uniform) < square / 2 + centre * (1 - cube + Math.log(cube))
      )
        return centre * cube;
    }
  }

  /** The logarithm of a gamma variate, which for a small shape would itself underflow. */
  logGamma(shape: number): number {
    if (shape >= 1) return Math.log(this.gamma(shape));
    return Math.log(this.gamma(shape + 1)) + Math.log(this.uniform()) / shape;
  }

  /** log(1 - x) for a beta variate x, exact even where x rounds to 1. */
  logBetaComplement(first: number, second: number): number {
    const logOdds = this.logGamma(first) - this.logGamma(second);
    return -Math.max(logOdds, 0) - Math.log1p(Math.exp(-Math.abs(logOdds)));
  }

  /** One of the first `count` places, in proportion to exp(`logWeights`), which are overwritten. */
  choose(logWeights: Float64Array, count: number): number {
    let largest = -Infinity;
    for (let at = 0; at < count; at++) if (logWeights[at] > largest) largest = logWeights[at];
    let total = 0;
    for (let at = 0; at < count; at++) {
      const gap = logWeights[at] - largest;
      // A smaller share than this is below the resolution of a uniform draw.
      if (gap > -24) total += gap === 0 ? 1 : Math.exp(gap);
      logWeights[at] = total;
    }
    const point = total * this.uniform();
    let chosen = 0;
    while (logWeights[chosen] < point) chosen++;
    return chosen;
  }

  /**
   * Overwrites `vector` with a normal draw whose precision is `matrix` and whose mean solves
   * matrix × mean = vector. Reads and overwrites the lower triangle.
   * @param reach Entries further than this from the diagonal are 0, and are not touched.
   */
  normalGiven(matrix: Float64Array, vector: Float64Array, size: number, reach = size): void {
    // The diagonal of the Cholesky factor is kept inverted.
    for (let row = 0; row < size; row++) {
      const first = row > reach ? row - reach : 0;
      const rowStart = row * size;
      let pivot = matrix[rowStart + row];
      let solved = vector[row];
      for (let column = first; column < row; column++) {
        const other = column * size;
        let sum = matrix[rowStart + column];
        for (let at = first; at < column; at++) sum -= matrix[rowStart + at] * matrix[other + at];
        sum *= matrix[other + column];
        matrix[rowStart + column] = sum;
        pivot -= sum * sum;
        solved -= sum * vector[column];
      }
      if (!(pivot > 0)) throw new Error('A precision matrix is not positive definite.');
      matrix[rowStart + row] = 1 / Math.sqrt(pivot);
      vector[row] = solved * matrix[rowStart + row];
    }
    for (let row = 0; row < size; row++) vector[row] += this.normal();
    for (let row = size - 1; row >= 0; row--) {
      const value = (vector[row] *= matrix[row * size + row]);
      for (let at = row > reach ? row - reach : 0; at < row; at++)
        vector[at] -= matrix[row * size + at] * value;
    }
  }
}
