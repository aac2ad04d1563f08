// Runs the procedure on the data as they are, and turns its estimates into maps.
import type { Schedule, Stencil } from '../../../../../compute/adaptive-model.js';
import { solveLower } from '../../../../../math/linear/cholesky.js';
import { dot, range } from '../../../../../math/vectors.js';
import type { Equations } from '../estimating-equations/equations.js';
import type { CovarianceKind, LocalModel } from './local-model.js';
import { AdaptiveProcedure, factorLast, type Observer } from './procedure.js';

/** NaN where there is no estimate. */
export interface ScaleMaps {
  /** For each response, if one column is tested. */
  effects: Float64Array[];
  errors: Float64Array[];
  /** The Wald or score statistic, as a quadratic form. */
  form: Float64Array;
  /** How many equal weights would be worth as much as the location's own. */
  neighbours: Float64Array;
  /** The scale at which each location stopped. */
  reached: Float64Array;
}

export interface Reporting {
  sandwich: Exclude<CovarianceKind, 'score'>;
  test: 'wald' | 'score';
  scaleMaps: boolean;
  /** The contrast's value is the last column's coefficient over this. */
  testedLength: number;
}

/** The first and last scales' maps, or with `scaleMaps` those of every scale. */
export function observeScales(
  model: LocalModel,
  equations: Equations,
  stencil: Stencil,
  schedule: Schedule,
  reporting: Reporting,
  progress: (scale: number) => void,
): ScaleMaps[] {
  const { parameters, units, size } = equations;
  const { tested, responses, compared } = equations.shape;
  const newMap = (): Float64Array => new Float64Array(size).fill(NaN);
  const [effects, errors] = range(2).map(() =>
    range(tested === responses ? responses : 0).map(newMap),
  );
  const maps: ScaleMaps = {
    effects,
    errors,
    form: newMap(),
    neighbours: newMap(),
    reached: newMap(),
  };
  const [covariance, factor, value] = [parameters ** 2, tested ** 2, tested].map(
    (length) => new Float64Array(length),
  );
  const snapshots: ScaleMaps[] = [];

  const location: Observer['location'] = (around, estimates, scale) => {
    const { centre, count, weights } = around;
    let sum = 0;
    let squares = 0;
    for (let index = 0; index < count; index++)
      [sum, squares] = [sum + weights[index], squares + weights[index] ** 2];
    maps.neighbours[centre] = (sum * sum) / squares;
    maps.reached[centre] = scale;
    for (let at = 0; at < tested; at++)
      value[at] = estimates[(centre + 1) * parameters - tested + at];
    if (!model.covariance(around, estimates, reporting.sandwich, covariance)) covariance.fill(NaN);
    effects.forEach((map, response) => {
      const unit = units[response] / reporting.testedLength;
      map[centre] = value[response] * unit;
      errors[response][centre] =
        Math.sqrt(covariance[(parameters - tested + response) * (parameters + 1)]) * unit;
    });
    const isKnown =
      (reporting.test === 'wald' || model.covariance(around, estimates, 'score', covariance)) &&
      factorLast(covariance, parameters, tested, factor);
    solveLower(factor, tested, value);
    maps.form[centre] = isKnown ? dot(value, value) : NaN;
  };
  const scaleDone = (scale: number): void => {
    if ((reporting.scaleMaps || scale === 0) && scale < schedule.radii.length)
      snapshots.push(structuredClone(maps));
    progress(scale + 1);
  };
  new AdaptiveProcedure(model, stencil, schedule, compared).run({
    location,
    scaleDone,
    everyScale: reporting.scaleMaps,
  });
  return [...snapshots, maps];
}
