// The covariance of each scan's few values, and its whole curve given them (Yao, Müller and Wang 2005).
import { InputError } from '../../common/errors.js';
import { factorCholesky, solveCholesky } from '../../math/linear/cholesky.js';
import type { Components } from '../../math/linear/components.js';
import { innerProducts, multiplyVector, type Rows, transpose } from '../../math/matrices.js';
import { dot, positionsByLabel, range } from '../../math/vectors.js';
import type { Curve, Interpolation } from './curves.js';
import { fpca } from './fpca.js';

/** As a share of the whole variance. Less noise would trust the smoothed surface too far. */
const LEAST_NOISE = 0.05;

export class ScanCovariance {
  /** Between the knots, without the negative eigenvalues that smoothing leaves. */
  readonly surface: Rows;
  /** For each scan, the Cholesky factor of its values' covariance. */
  private readonly factors: Rows;

  /** @param noise The variance that each value has alone. */
  constructor(
    private readonly curves: readonly Curve[],
    private readonly grid: Interpolation,
    readonly components: Components,
    readonly noise: number,
  ) {
    const { variances, functions } = components;
    const roots = functions.map((eigenfunction, at) =>
      eigenfunction.map((value) => value * Math.sqrt(variances[at])),
    );
    this.surface = innerProducts(transpose([...roots, grid.knots.map(() => 0)]));
    this.factors = curves.map(({ points }) => {
      const { length } = points;
      const matrix = new Float64Array(length * length);
      points.forEach((point, row) => {
        const along = Float64Array.from(this.surface, (row) => grid.at(row, point));
        for (let column = 0; column <= row; column++)
          matrix[row * length + column] = grid.at(along, points[column]);
        matrix[row * (length + 1)] += noise;
      });
      factorCholesky(matrix, length);
      return matrix;
    });
  }

  /** Multiplies by the inverse covariance, in place. */
  weigh(scan: number, values: Float64Array): void {
    solveCholesky(this.factors[scan], this.curves[scan].points.length, values);
  }

  /** The variance of a weighted sum of the scan's values. */
  varianceOf(scan: number, weights: Float64Array): number {
    const factor = this.factors[scan];
    const { length } = weights;
    let variance = 0;
    for (let column = 0; column < length; column++) {
      let sum = 0;
      for (let row = column; row < length; row++)
        sum += factor[row * length + column] * weights[row];
      variance += sum * sum;
    }
    return variance;
  }

  /** The expected deviation at the knots, given the scan's residuals: its BLUP, as in PACE. */
  reconstruct(scan: number, { points, values }: Curve): Float64Array {
    const weighted = values.slice();
    const atKnots = new Float64Array(this.surface.length);
    this.weigh(scan, weighted);
    this.grid.spread(points, weighted, atKnots);
    return multiplyVector(this.surface, atKnots);
  }
}

export type Weighing = Pick<ScanCovariance, 'weigh' | 'varianceOf'>;

/**
 * @param bandwidths The candidates for smoothing the surface.
 * @param served The scans whose values it will weigh.
 */
export function estimateCovariance(
  residuals: readonly Curve[],
  grid: Interpolation,
  bandwidths: readonly number[],
  served = residuals,
): ScanCovariance {
  const { surface, ...components } = fpca(residuals, grid, bandwidths);
  const diagonal = Float64Array.from(range(surface.length), (knot) => surface[knot][knot]);
  let squares = 0;
  let shared = 0;
  let count = 0;
  for (const { points, values } of residuals) {
    squares += dot(values, values);
    for (const point of points) shared += grid.at(diagonal, point);
    count += points.length;
  }
  if (!(squares > 0)) throw new InputError('it does not vary beyond the design');
  const noise = Math.max(squares - shared, LEAST_NOISE * squares) / count;
  return new ScanCovariance(served, grid, components, noise);
}

/**
 * Weighs each scan by the covariance of the other folds. A covariance that has seen a scan's
 * residuals makes light of them, and the sandwich is then too small.
 */
export function crossFit(
  residuals: readonly Curve[],
  grid: Interpolation,
  bandwidths: readonly number[],
  folds: Int32Array,
): Weighing {
  const places = new Int32Array(folds.length);
  const parts = positionsByLabel([...folds]).map((scans, fold) => {
    scans.forEach((scan, place) => (places[scan] = place));
    const others = residuals.filter((_, scan) => folds[scan] !== fold);
    return estimateCovariance(
      others,
      grid,
      bandwidths,
      scans.map((scan) => residuals[scan]),
    );
  });
  return {
    weigh: (scan, values) => parts[folds[scan]].weigh(places[scan], values),
    varianceOf: (scan, weights) => parts[folds[scan]].varianceOf(places[scan], weights),
  };
}
