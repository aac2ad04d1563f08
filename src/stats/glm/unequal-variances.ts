import { LEAST_GROUP_DF } from '../../compute/linear-model.js';
import { factorCholesky, solveLower } from '../../math/linear/cholesky.js';
import { OrthonormalBasis } from '../../math/linear/orthonormal-basis.js';
import { dot, positionsByLabel } from '../../math/vectors.js';
import type { Partition } from '../design/partition.js';

/**
 * The Welch-James test (Johansen 1980) of least-squares effects, with one variance for each group
 * of observations. For group means it is Welch's t and F.
 */
export class UnequalVarianceTest {
  f = NaN;
  df = NaN;
  /** The standard error of the first effect. */
  standardError = NaN;

  private readonly groups: {
    rows: number[];
    df: number;
    variance: number;
    overlap: Float64Array;
  }[];
  private readonly covariance: Float64Array;
  private readonly halfWhitened: Float64Array[];
  private readonly column: Float64Array;

  constructor(
    labels: readonly number[],
    private readonly tested: number,
  ) {
    const square = (): Float64Array => new Float64Array(tested * tested);
    this.groups = positionsByLabel(labels).map((rows) => ({
      rows,
      df: 0,
      variance: 0,
      overlap: square(),
    }));
    this.covariance = square();
    this.halfWhitened = Array.from({ length: tested }, () => new Float64Array(tested));
    this.column = new Float64Array(tested);
  }

  /** Takes a basis that ends with the tested directions. False if a group's variance is unknowable. */
  setDesign({ vectors, rank }: OrthonormalBasis, present: Uint8Array): boolean {
    const { tested } = this;
    return this.groups.every((group) => {
      const { rows, overlap } = group;
      const within = (first: number, second: number): number =>
        rows.reduce((sum, row) => sum + vectors[first][row] * vectors[second][row], 0);
      let df = rows.reduce((count, row) => count + present[row], 0);
      for (let direction = 0; direction < rank; direction++) df -= within(direction, direction);
      let testedLeverage = 0;
      for (let first = 0; first < tested; first++) {
        for (let second = 0; second < tested; second++) {
          overlap[first * tested + second] = within(rank - tested + first, rank - tested + second);
        }
        testedLeverage += overlap[first * tested + first];
      }
      group.df = Math.max(df, LEAST_GROUP_DF);
      return df > LEAST_GROUP_DF || testedLeverage < LEAST_GROUP_DF ** 2;
    });
  }

  /** False if the effects' covariance is singular. */
  test(effects: Float64Array, residuals: Float64Array, rssFloor: number): boolean {
    const { tested, covariance, column, halfWhitened } = this;
    covariance.fill(0);
    for (const group of this.groups) {
      let rss = 0;
      for (const row of group.rows) rss += residuals[row] * residuals[row];
      group.variance = Math.max(rss, rssFloor) / group.df;
      for (let entry = 0; entry < covariance.length; entry++) {
        covariance[entry] += group.variance * group.overlap[entry];
      }
    }
    if (!factorCholesky(covariance, tested)) return false;

    // Each group's share of the covariance, in the coordinates where that is the identity.
    let spread = 0;
    for (const { overlap, variance, df } of this.groups) {
      halfWhitened.forEach((row, first) => {
        for (let second = 0; second < tested; second++)
          row[second] = variance * overlap[first * tested + second];
        solveLower(covariance, tested, row);
      });
      let trace = 0;
      for (let second = 0; second < tested; second++) {
        for (let first = 0; first < tested; first++) column[first] = halfWhitened[first][second];
        solveLower(covariance, tested, column);
        trace += column[second];
        spread += dot(column, column) / df;
      }
      spread += (trace * trace) / df;
    }
    column.set(effects);
    solveLower(covariance, tested, column);
    this.f = dot(column, column) / (tested + (spread * (tested - 1)) / (tested + 2));
    this.df = Math.min(Math.max(1, (2 * tested * (tested + 2)) / (3 * spread)), residuals.length);
    this.standardError = covariance[0];
    return true;
  }
}

/** Whether every group that the test rests on has a variance of its own. */
export function hasGroupVariances(
  { nuisance, tested }: Partition,
  groups: readonly number[],
): boolean {
  const basis = OrthonormalBasis.of([...nuisance, ...tested].map(({ fixed }) => fixed));
  return new UnequalVarianceTest(groups, tested.length).setDesign(
    basis,
    new Uint8Array(groups.length).fill(1),
  );
}
