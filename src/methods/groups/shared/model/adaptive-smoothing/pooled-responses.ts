import { PagedRecords } from '../../../../../compute/paged-records.js';
import { type AnyRows, LocationReader } from '../../../../../domain/any-rows.js';
import { addOuter, sandwich } from '../../../../../math/linear/cholesky.js';
import { addRows } from '../../../../../math/vectors.js';
import type { Family } from '../../../../../stats/families.js';
import type { Equations } from '../estimating-equations/equations.js';
import { GeneralisedFit } from '../estimating-equations/generalised-fit.js';
import { splitMissing } from '../estimating-equations/weighted-fit.js';
import type { CovarianceKind, LocalModel, Neighbourhood } from './local-model.js';

/** An ordinary generalised linear model of each subject's weighted mean over the neighbours. */
export class PooledResponses implements LocalModel {
  readonly parameters: number;
  readonly precision: Float64Array;
  private readonly fit: GeneralisedFit;
  /** For each location, its values and then whether each is there. */
  private readonly data: PagedRecords;
  private readonly sums: Float64Array;
  private readonly starts: Int32Array;
  private readonly score: Float64Array;

  constructor(
    rows: AnyRows,
    family: Family,
    private readonly equations: Equations,
    degree: number,
  ) {
    const { size, parameters, shape } = equations;
    this.parameters = parameters;
    this.fit = new GeneralisedFit(family, shape.basis, rows.length);
    this.data = new PagedRecords(size, 2 * rows.length, shape.paging);
    [this.sums, this.starts, this.score] = [
      new Float64Array(2 * rows.length),
      new Int32Array(degree),
      new Float64Array(parameters),
    ];
    const { fit } = this;
    const reader = new LocationReader(rows);
    this.precision = equations.precision.map((linearised, location) => {
      splitMissing(reader.read(location), fit.values, fit.weights);
      this.data.set(location, fit.values);
      this.data.set(location, fit.weights, rows.length);
      if (linearised === 0 || !family.hasDispersion) return linearised;
      fit.restart();
      return fit.fisherScoring()
        ? (equations.observed[location] - parameters) / fit.squares
        : linearised;
    });
  }

  estimate(around: Neighbourhood, estimate: Float64Array): boolean {
    const { fit } = this;
    this.pool(around);
    if (around.count > 1 && estimate.every(Number.isFinite)) fit.estimates.set(estimate);
    else fit.restart();
    const converged = fit.fisherScoring();
    estimate.set(fit.estimates);
    return converged;
  }

  covariance(
    around: Neighbourhood,
    estimates: Float64Array,
    _: CovarianceKind,
    target: Float64Array,
  ): boolean {
    const { fit, parameters, score } = this;
    const { basis } = this.equations.shape;
    this.pool(around);
    fit.estimates.set(
      estimates.subarray(around.centre * parameters, (around.centre + 1) * parameters),
    );
    if (!fit.fisherScoring()) return false;
    target.fill(0);
    fit.step.series[0].forEach((residual, row) => {
      for (let column = 0; column < parameters; column++) score[column] = basis[column][row];
      addOuter(target, parameters, residual * residual, score);
    });
    sandwich(fit.step.factor, parameters, target, score);
    return true;
  }

  private pool({ count, members, weights }: Neighbourhood): void {
    const { sums, starts, fit } = this;
    for (let index = 0; index < count; index++) starts[index] = this.data.startOf(members[index]);
    addRows(sums.fill(0), this.data.values, starts, weights, count);
    for (let row = 0; row < fit.values.length; row++) {
      fit.weights[row] = sums[fit.values.length + row];
      fit.values[row] = sums[row] / fit.weights[row] || 0;
    }
  }
}
