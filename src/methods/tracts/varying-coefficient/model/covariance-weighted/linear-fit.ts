// A fit whose estimates are weighted sums of the values, and each unit's term in a contrast.
import { multiplyVector, type Rows, zeros } from '../../../../../math/matrices.js';
import { addScaled, dot, sum } from '../../../../../math/vectors.js';
import {
  type Curve,
  fittedValues,
  pointStarts,
  residualCurve,
  type SparseData,
} from '../../../../../stats/functional/curves.js';
import type { CurveData } from '../../../../../stats/functional/estimator.js';
import type { Weighing } from '../../../../../stats/functional/scan-covariance.js';

export type ClusteredData = SparseData & Pick<CurveData, 'units' | 'unitCount'>;

/** The series of 1 / √(1 - leverage), after its first term. */
const ENLARGEMENT = [1 / 2, 3 / 8, 5 / 16];

export class LinearFit {
  /** Column by column within each knot. */
  readonly coefficients: Float64Array;
  readonly residuals: Curve[];
  private readonly starts: number[];

  /** @param weights From `pointWeights`. */
  constructor(
    private readonly data: ClusteredData,
    private readonly weights: Rows,
  ) {
    this.starts = pointStarts(data.curves);
    const values = new Float64Array(this.starts.at(-1)!);
    data.curves.forEach((curve, scan) => values.set(curve.values, this.starts[scan]));
    this.coefficients = multiplyVector(weights, values);
    this.residuals = data.curves.map((_, scan) => residualCurve(data, scan, this.coefficients));
  }

  /** [knot][point]. */
  weightsOf(contrast: Float64Array): Rows {
    const rows = zeros(this.data.grid.knots.length, this.starts.at(-1)!);
    rows.forEach((row, knot) =>
      contrast.forEach((weight, at) =>
        addScaled(row, weight, this.weights[knot * contrast.length + at]),
      ),
    );
    return rows;
  }

  /** [row][unit]: each unit's part in each weighted sum. @param values One array a scan. */
  termsOf(weights: Rows, values: Rows): Rows {
    const { units, unitCount } = this.data;
    const terms = zeros(weights.length, unitCount);
    weights.forEach((rowWeights, row) => {
      for (let scan = 0; scan < values.length; scan++) {
        const first = this.starts[scan];
        const curve = values[scan];
        for (let at = 0; at < curve.length; at++)
          terms[row][units[scan]] += rowWeights[first + at] * curve[at];
      }
    });
    return terms;
  }

  /** [row][unit]: the variance of those parts, were the covariance right and scans independent. */
  variancesOf(weights: Rows, covariance: Weighing): Rows {
    const { units, unitCount } = this.data;
    const { starts } = this;
    const variances = zeros(weights.length, unitCount);
    weights.forEach((rowWeights, row) =>
      units.forEach((unit, scan) => {
        variances[row][unit] += covariance.varianceOf(
          scan,
          rowWeights.subarray(starts[scan], starts[scan + 1]),
        );
      }),
    );
    return variances;
  }

  /** Residuals with what each unit drew the fit towards itself put back (Bell and McCaffrey 2002). */
  enlargedResiduals(): Rows {
    let pulls = this.residuals.map(({ values }) => values);
    const enlarged = pulls.map((values) => values.slice());
    for (const factor of this.weights.length > 0 ? ENLARGEMENT : []) {
      const terms = this.termsOf(this.weights, pulls);
      pulls = Array.from(this.data.units, (unit, scan) =>
        fittedValues(
          this.data,
          scan,
          Float64Array.from(terms, (rowTerms) => rowTerms[unit]),
        ),
      );
      pulls.forEach((pull, scan) => addScaled(enlarged[scan], factor, pull));
    }
    return enlarged;
  }
}

/** Satterthwaite's degrees of freedom for a sum of squares with these expectations, less one for their mean. */
export function effectiveDf(variances: Float64Array): number {
  return Math.max(0, sum(variances) ** 2 / dot(variances, variances) - 1);
}
