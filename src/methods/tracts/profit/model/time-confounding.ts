// Covariates that would take the change over time out of the test.
import { OrthonormalBasis } from '../../../../math/linear/orthonormal-basis.js';
import type { Visits } from './projections.js';

/** With less than this share of its change within subjects left, a covariate is a clock. */
const LEAST_SHARE_APART = 0.2;

export function spansTime(covariates: readonly Float64Array[], times: Float64Array): boolean {
  const elapsed = times.map((time) => time - times[0]);
  return OrthonormalBasis.of([times.map(() => 1), ...covariates]).spans(elapsed);
}

/** Age at each scan, say, takes up all change within subjects, and leaves a test between them. */
export function movesWithTime(covariate: Float64Array, { times, units }: Visits): boolean {
  const anchor = new Map(Array.from(units, (unit, scan) => [unit, scan]));
  const within = (values: Float64Array): Float64Array =>
    values.map((value, scan) => value - values[anchor.get(units[scan])!]);
  const apartFromTime = OrthonormalBasis.of([within(times)]).add(within(covariate));
  return apartFromTime < LEAST_SHARE_APART * new OrthonormalBasis().add(within(covariate));
}
