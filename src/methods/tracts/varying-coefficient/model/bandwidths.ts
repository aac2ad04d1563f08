// Chooses the bandwidths of the coefficient curves and the individual curves (Zhu et al. 2011).
import { copyRows, innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { dot, logSpaced, argmin } from '../../../../math/vectors.js';
import { Smoother } from '../../../../stats/functional/smoother.js';
import type { NodeFits } from '../../shared/model/node-fits.js';

export interface ChosenSmoother {
  smoother: Smoother;
  /** It is the least or the greatest candidate. Profiles that are smooth already take the least. */
  isAtEdge: boolean;
}

/** Past this, a nodes × nodes matrix for each candidate costs more than it saves. */
const MOST_TABLED_NODES = 200;

function sumOfProducts(first: Rows, second: Rows): number {
  return first.reduce((sum, row, at) => sum + dot(row, second[at]), 0);
}

function directError(smoother: Smoother, target: Rows, source: Rows): number {
  let squares = 0;
  smoother.applyByNode(source).forEach((predicted, node) => {
    const values = target[node];
    for (let scan = 0; scan < values.length; scan++)
      squares += (values[scan] - predicted[scan] || 0) ** 2;
  });
  return squares;
}

/** The candidate smoothers for one set of positions. */
class Candidates {
  readonly smoothers: Smoother[];
  private tables?: { matrix: Rows; square: Rows }[];

  constructor(positions: Float64Array, weights?: Float64Array) {
    const { length } = positions;
    const span = positions[length - 1] - positions[0];
    const bandwidths = logSpaced(span / length, span / 8, Math.min(50, Math.max(30, length >> 1)));
    this.smoothers = bandwidths.map((bandwidth) => new Smoother(positions, bandwidth, { weights }));
  }

  /** For each, the squared distance of the smoothed `source` from `target`. Both are [node][scan]. */
  errors(target: Rows, source: Rows): number[] {
    if (target.length > MOST_TABLED_NODES || target.some((values) => values.includes(NaN)))
      return this.smoothers.map((smoother) => directError(smoother, target, source));
    // Expanding the square takes the scans out of the loop over candidates.
    this.tables ??= this.smoothers.map((smoother) => {
      const matrix = smoother.toMatrix();
      return { matrix, square: innerProducts(transpose(matrix)) };
    });
    const gram = innerProducts(source);
    const whole = sumOfProducts(target, target);
    const cross = target === source ? gram : innerProducts(target, source);
    return this.tables.map(
      ({ matrix, square }) =>
        whole - 2 * sumOfProducts(cross, matrix) + sumOfProducts(gram, square),
    );
  }

  best(scores: readonly number[]): ChosenSmoother {
    const at = argmin(scores);
    return { smoother: this.smoothers[at], isAtEdge: at === 0 || at === scores.length - 1 };
  }
}

/** Tracts in a row often share their positions, and so their candidates. */
export class BandwidthSearch {
  private last?: { key: string; candidates: Candidates };

  /** By leaving out one scan at a time, in closed form. Nodes count by their number of scans. */
  forCoefficients(fits: NodeFits): ChosenSmoother {
    const { counts, positions, designs, residuals, values } = fits;
    const source = fits.fitted();
    // Smoothers keep constants, and the expanded square loses fewer digits without one.
    const centre = source[0][0];
    const target = copyRows(values);
    source.forEach((predicted, node) => {
      const { leverages } = designs[node];
      for (let scan = 0; scan < predicted.length; scan++) {
        const rest = 1 - leverages[scan];
        predicted[scan] -=
          centre + (rest > 1e-8 ? (residuals[node][scan] * leverages[scan]) / rest : 0);
        target[node][scan] -= centre;
      }
    });
    const isEven = counts.every((count) => count === counts[0]);
    const candidates = isEven ? this.candidatesAt(positions) : new Candidates(positions, counts);
    return candidates.best(candidates.errors(target, source));
  }

  /** By generalised cross-validation. @param curves [node][scan], without gaps. */
  forIndividuals(curves: Rows, positions: Float64Array): ChosenSmoother {
    const candidates = this.candidatesAt(positions);
    const errors = candidates.errors(curves, curves);
    return candidates.best(
      candidates.smoothers.map(({ trace }, at) => errors[at] / (1 - trace / positions.length) ** 2),
    );
  }

  private candidatesAt(positions: Float64Array): Candidates {
    const key = positions.join();
    if (this.last?.key !== key) this.last = { key, candidates: new Candidates(positions) };
    return this.last.candidates;
  }
}
