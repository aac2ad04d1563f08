// Correlations across subjects between two metrics, node by node.
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import { type Rows, zeros } from '../../../../math/matrices.js';
import { addScaled, dot, pickFrom, pickInto } from '../../../../math/vectors.js';
import type { Sampler } from './sampler.js';
import type { StandardTract } from './standardise.js';

/** Fills `target`, [term][subject], with each subject's own curve for a contrast. */
export function subjectEffects(
  { loadings, partition }: Sampler,
  onCovariates: Float64Array,
  target: Rows,
): Rows {
  target.forEach((termValues, term) => {
    termValues.fill(0);
    loadings.columns.forEach((column, factor) => {
      let loading = 0;
      for (let at = 0; at < onCovariates.length; at++)
        loading += onCovariates[at] * column[term * onCovariates.length + at];
      addScaled(termValues, loading, partition.scores[factor]);
    });
  });
  return target;
}

export class CorrelationDraws {
  /** Those that have both metrics. */
  readonly subjects: Int32Array;
  readonly nodes: Int32Array;
  /** The two variances and the covariance, each [draw][place in `nodes`]. */
  readonly moments: Rows;
  private readonly removed: OrthonormalBasis;
  private readonly curves: [Rows, Rows];
  private readonly products: Float64Array;
  private kept = 0;

  /** @param isAdjusted Takes the whole design out of the curves, and not only their mean. */
  constructor(
    private readonly data: StandardTract,
    readonly pair: readonly [number, number],
    isAdjusted: boolean,
    private readonly count: number,
  ) {
    const [first, second] = pair.map((metric) => data.metrics[metric]);
    const shared = (one: Int32Array, other: Int32Array): Int32Array => {
      const others = new Set(other);
      return one.filter((value) => others.has(value));
    };
    const subjects = (this.subjects = shared(first.subjects, second.subjects));
    this.removed = OrthonormalBasis.of([
      new Float64Array(subjects.length).fill(1),
      ...(isAdjusted ? data.covariates.map((values) => pickFrom(values, subjects)) : []),
    ]);
    const hasRoom = subjects.length > this.removed.rank + 1;
    this.nodes = hasRoom ? shared(first.nodes, second.nodes) : new Int32Array();
    const splines = data.basis.count;
    this.moments = zeros(3, count * this.nodes.length);
    this.curves = [zeros(splines, subjects.length), zeros(splines, subjects.length)];
    this.products = new Float64Array(splines * splines);
  }

  /** @param coefficients [term][subject]. */
  record(coefficients: Rows): void {
    const { curves, nodes } = this;
    const moments = this.moments.map((moment) => moment.subarray(this.kept * nodes.length));
    curves.forEach((sideCurves, side) =>
      sideCurves.forEach((values, spline) => {
        pickInto(coefficients[this.pair[side] * sideCurves.length + spline], this.subjects, values);
        this.removed.removeFrom(values);
      }),
    );
    this.crossProducts(curves[0], curves[0], moments[0]);
    this.crossProducts(curves[1], curves[1], moments[1]);
    this.crossProducts(curves[0], curves[1], moments[2]);
    this.kept++;
  }

  private crossProducts(left: Rows, right: Rows, target: Float64Array): void {
    const { products, nodes } = this;
    const { count, firsts, values } = this.data.basis;
    for (let row = 0; row < count; row++)
      for (let column = Math.max(0, row - 3); column < Math.min(count, row + 4); column++)
        products[row * count + column] = dot(left[row], right[column]);
    for (let at = 0; at < nodes.length; at++) {
      const node = nodes[at];
      target[at] = 0;
      for (let row = 0; row < 4; row++)
        target[at] +=
          values[4 * node + row] * this.data.basis.at(node, products, (firsts[node] + row) * count);
    }
  }

  /** A node's correlation in each draw, and its estimate from the covariances averaged over draws. */
  atNode(at: number): { draws: Float64Array; estimate: number } {
    const [first, second, both] = this.moments;
    const draws = new Float64Array(this.count);
    let firstTotal = 0;
    let secondTotal = 0;
    let bothTotal = 0;
    for (let draw = 0; draw < draws.length; draw++) {
      const place = draw * this.nodes.length + at;
      // Where all subjects share one cluster, nothing covaries.
      draws[draw] = both[place] / Math.sqrt(first[place] * second[place]) || 0;
      firstTotal += first[place];
      secondTotal += second[place];
      bothTotal += both[place];
    }
    return { draws, estimate: bothTotal / Math.sqrt(firstTotal * secondTotal) };
  }
}
