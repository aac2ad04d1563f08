// Local polynomial smoothing along a tract (Fan and Gijbels 1996), as a banded matrix.
import { flatten, type Rows, zeros } from '../../math/matrices.js';
import { addRows, range } from '../../math/vectors.js';
import { type Kernel, kernelWeight, localPolynomialWeights, REACH } from './kernel-weights.js';

export interface SmootherSettings {
  /** The bandwidth is the Gaussian's standard deviation, or the Epanechnikov kernel's half-width. */
  kernel?: Kernel;
  degree?: number;
  /** How much each position counts, such as its number of observations. */
  weights?: Float64Array;
  /** Where to estimate. By default, at the positions. */
  targets?: Float64Array;
}

export class Smoother {
  /** Target t's estimate is `rows[t]` times the values from `starts[t]` on. */
  readonly rows: Rows = [];
  readonly starts: number[] = [];

  /** @param positions Ascending. A target with none in reach takes the nearest one's value. */
  constructor(
    readonly positions: Float64Array,
    readonly bandwidth: number,
    { kernel = 'gaussian', degree = 1, weights, targets = positions }: SmootherSettings = {},
  ) {
    const reach = REACH[kernel] * bandwidth;
    for (const target of targets) {
      let start = 0;
      while (start < positions.length && positions[start] <= target - reach) start++;
      let end = start;
      while (end < positions.length && positions[end] < target + reach) end++;
      if (start === end) {
        const isNextNearer =
          start === 0 || positions[start] - target < target - positions[start - 1];
        this.starts.push(isNextNearer ? start : start - 1);
        this.rows.push(Float64Array.of(1));
        continue;
      }
      const offsets = new Float64Array(end - start);
      const kernelWeights = new Float64Array(end - start);
      for (let at = 0; at < kernelWeights.length; at++) {
        offsets[at] = (positions[start + at] - target) / bandwidth;
        kernelWeights[at] =
          (kernelWeight(kernel, offsets[at]) || 1e-30) * (weights?.[start + at] ?? 1);
      }
      this.starts.push(start);
      this.rows.push(localPolynomialWeights(offsets, kernelWeights, degree));
    }
  }

  /** The degrees of freedom, where the targets are the positions. */
  get trace(): number {
    return this.rows.reduce((sum, row, target) => sum + row[target - this.starts[target]], 0);
  }

  apply(curve: ArrayLike<number>): Float64Array {
    const result = new Float64Array(this.rows.length);
    for (let target = 0; target < result.length; target++) {
      const row = this.rows[target];
      const start = this.starts[target];
      let sum = 0;
      for (let at = 0; at < row.length; at++) sum += row[at] * curve[start + at];
      result[target] = sum;
    }
    return result;
  }

  /** Smooths many curves at once. In and out have one row for each position, and a column a curve. */
  applyByNode(values: Rows): Rows {
    const { length } = values[0];
    const source = flatten(values);
    const result = zeros(this.rows.length, length);
    const places = Int32Array.from(range(values.length), (node) => node * length);
    this.rows.forEach((row, target) =>
      addRows(result[target], source, places.subarray(this.starts[target]), row, row.length),
    );
    return result;
  }

  /** Targets × positions. */
  toMatrix(): Rows {
    const matrix = zeros(this.rows.length, this.positions.length);
    this.rows.forEach((row, target) => matrix[target].set(row, this.starts[target]));
    return matrix;
  }
}
