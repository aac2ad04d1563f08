// Slopes on a manifold, in the units of the values that the user gave.
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { jacobian } from '../../../../math/optimise/minimise.js';
import { norm, range, times, type Vector } from '../../../../math/vectors.js';
import type { SingleFit } from './single.js';

export type Coefficient = Record<'term' | 'part', string> & Record<'estimate' | 'se', number>;

/** How each part of the values changes at the first centre for a unit of each covariate, with errors by the delta method. */
export function slopesAtCentre(
  { link, model, parameters, influences }: SingleFit,
  { columns, spreads }: { columns: readonly { name: string }[]; spreads: ArrayLike<number> },
  parts: readonly string[],
  valuesOf: (point: Vector) => Vector,
): Coefficient[] {
  link.setCentres(range(model.centreCount).map((block) => model.blockOf(parameters, block)));
  const moves = transpose(
    jacobian((predictor) => valuesOf(link.mean(0, predictor)), new Float64Array(link.dimension)),
  );
  return columns.flatMap(({ name: term }, column) => {
    const [slopes, ...pulls] = [parameters, ...influences].map((all) =>
      times(1 / spreads[column], model.blockOf(all, model.centreCount + column)),
    );
    const estimates = multiplyVector(moves, slopes);
    const errors = innerProducts(moves, pulls).map(norm);
    return parts.map((part, at) => ({ term, part, estimate: estimates[at], se: errors[at] }));
  });
}

/** [covariate][value], from the values that are predicted for standardised covariates. */
export function slopesOfPrediction(
  predict: (covariates: Vector) => ArrayLike<number>,
  spreads: ArrayLike<number>,
): Rows {
  return jacobian(predict, new Float64Array(spreads.length)).map((slopes, column) =>
    times(1 / spreads[column], slopes),
  );
}
