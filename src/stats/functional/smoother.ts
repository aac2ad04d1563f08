// Local polynomial smoothing along a tract (Fan and Gijbels 1996), as a banded matrix.
import { flatten, type Rows, zeros } from '../../math/matrices.js';
import { addRows, range } from '../../math/vectors.js';

export type Kernel = 'gaussian' | 'epanechnikov';

export interface SmootherSettings {
  /** The bandwidth is the Gaussian's standard deviation, or the Epanechnikov kernel's half-width. */
  kernel?: Kernel;
  degree?: number;
  /** How much each position counts, such as its number of observations. */
  weights?: Float64Array;
  /** Where to estimate. By default, at the positions. */
  targets?: Float64Array;
}

/** In bandwidths. A Gaussian weight beyond it is under 1e-12. */
const REACH: Record<Kernel, number> = { gaussian: 7.5, epanechnikov: 1 };

/** @param offset In bandwidths. */
export function kernelWeight(kernel: Kernel, offset: number): number {
  return kernel === 'gaussian'
    ? Math.exp(-0.5 * offset * offset)
    : 0.75 * Math.max(0, 1 - offset * offset);
}

/** The weights that give the fitted polynomial's value at offset 0, by orthogonal polynomials. */
function interceptWeights(
  offsets: Float64Array,
  weights: Float64Array,
  degree: number,
): Float64Array {
  const { length } = offsets;
  const result = new Float64Array(length);
  let current = new Float64Array(length).fill(1);
  let earlier = new Float64Array(length);
  let atZero = 1;
  let earlierAtZero = 0;
  let earlierNorm = 1;
  for (let order = 0; order <= degree; order++) {
    let norm = 0;
    let moment = 0;
    for (let at = 0; at < length; at++) {
      const square = weights[at] * current[at] * current[at];
      norm += square;
      moment += square * offsets[at];
    }
    // Too few points are in reach for this degree.
    if (order > 0 && !(norm > 1e-14 * earlierNorm)) break;
    const centre = moment / norm;
    const ratio = norm / earlierNorm;
    for (let at = 0; at < length; at++) {
      result[at] += (weights[at] * current[at] * atZero) / norm;
      earlier[at] = (offsets[at] - centre) * current[at] - ratio * earlier[at];
    }
    [current, earlier] = [earlier, current];
    [atZero, earlierAtZero, earlierNorm] = [-centre * atZero - ratio * earlierAtZero, atZero, norm];
  }
  return result;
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
      this.rows.push(interceptWeights(offsets, kernelWeights, degree));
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
