// Slopes on a manifold, in the units of the values that the user gave.
import { innerProducts, multiplyVector, type Rows, transpose } from '../../../../math/matrices.js';
import { jacobian } from '../../../../math/optimise/minimise.js';
import { norm, range, times, type Vector } from '../../../../math/vectors.js';
import type { SingleFit } from './single.js';

/** For each covariate, the values' slopes at the first centre, and their errors by the delta method. */
export function slopesAtCentre(
  { link, model, parameters, influences }: SingleFit,
  spreads: ArrayLike<number>,
  valuesOf: (point: Vector) => Vector,
): { estimates: Vector; errors: number[] }[] {
  link.setCentres(range(model.centreCount).map((block) => model.blockOf(parameters, block)));
  const moves = transpose(
    jacobian((predictor) => valuesOf(link.mean(0, predictor)), new Float64Array(link.dimension)),
  );
  return Array.from(spreads, (spread, column) => {
    const [slopes, ...pulls] = [parameters, ...influences].map((all) =>
      times(1 / spread, model.blockOf(all, model.centreCount + column)),
    );
    return {
      estimates: multiplyVector(moves, slopes),
      errors: innerProducts(moves, pulls).map(norm),
    };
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
