// The mean over position and time, and the directions along the tract in which scans vary about it.
import { InputError } from '../../../../common/errors.js';
import { innerProducts, type Rows, transpose } from '../../../../math/matrices.js';
import { dot, logSpaced, sum } from '../../../../math/vectors.js';
import { Interpolation, knotsFor, observedPart } from '../../../../stats/functional/curves.js';
import { fpca } from '../../../../stats/functional/fpca.js';
import { Smoother } from '../../../../stats/functional/smoother.js';
import type { TimeModel } from './time-model.js';

const MOST_KNOTS = 101;

/** A spline in time and a local line along the tract smooth the change; GCV chooses both widths. */
function smoothChanges(
  changes: Rows,
  squares: number,
  positions: Float64Array,
  model: TimeModel,
): Rows {
  const span = positions.at(-1)! - positions[0];
  const choices = model.shrinkages();
  let best = { error: Infinity, smoothed: changes, kept: choices[0] };
  for (const bandwidth of logSpaced(span / positions.length, span / 2, 7)) {
    const smoother = new Smoother(positions, bandwidth, { kernel: 'epanechnikov' });
    const smoothed = changes.map((curve) => smoother.apply(curve));
    const shared = smoothed.map((curve, at) => dot(curve, changes[at]));
    const squaredLengths = smoothed.map((curve) => dot(curve, curve));
    const { trace } = smoother;
    for (const kept of choices) {
      const df = (model.scans - model.nuisance.length) * positions.length - sum(kept) * trace;
      const left = kept.reduce(
        (rest, share, at) => rest - share * (2 * shared[at] - share * squaredLengths[at]),
        squares,
      );
      if (df >= 1 && left / df ** 2 < best.error) best = { error: left / df ** 2, smoothed, kept };
    }
  }
  return best.smoothed.map((curve, at) => curve.map((value) => value * best.kept[at]));
}

/** [scan, then shown time][node]. @param profiles [scan][node], without gaps. */
export function meanSurface(profiles: Rows, positions: Float64Array, model: TimeModel): Rows {
  const byNode = transpose(profiles);
  const onto = (vectors: Rows): Rows =>
    innerProducts(
      vectors.map((vector) => vector.subarray(0, model.scans)),
      byNode,
    );
  const squaresOf = (rows: Rows): number => sum(rows.map((row) => dot(row, row)));
  const levels = onto(model.nuisance);
  const squares = squaresOf(byNode) - squaresOf(levels);
  if (!(squares > 1e-13 * squaresOf(levels)))
    throw new InputError('The profiles do not vary, beyond what the covariates explain.');
  const changes = smoothChanges(onto(model.changes), squares, positions, model);
  return innerProducts(
    transpose([...model.nuisance, ...model.changes]),
    transpose([...levels, ...changes]),
  );
}

export interface Directions {
  /** [direction][node]. Each has a mean square of 1. */
  functions: Rows;
  /** All positive eigenvalues, descending. */
  variances: Float64Array;
}

/** @param residuals [scan][node]. NaN is missing. */
export function findDirections(
  residuals: Rows,
  positions: Float64Array,
  varianceShare: number,
): Directions {
  const knots = knotsFor(positions, MOST_KNOTS);
  const grid = new Interpolation(knots, positions);
  const step = (knots.at(-1)! - knots[0]) / (knots.length - 1);
  const bandwidths = [2.5, 5, 10].map((steps) => steps * step);
  const { variances, functions } = fpca(
    residuals.map(observedPart),
    grid,
    bandwidths,
    varianceShare,
  );
  if (functions.length === 0) throw new InputError('The nodes share no variation.');
  return { variances, functions: functions.map((eigenfunction) => grid.apply(eigenfunction)) };
}
