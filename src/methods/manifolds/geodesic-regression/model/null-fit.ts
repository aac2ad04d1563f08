// The fit without a contrast's terms, whose weighted residuals are exchangeable under the null hypothesis.
import type { Rows } from '../../../../math/matrices.js';
import { times } from '../../../../math/vectors.js';
import type { IntrinsicTest } from '../../../../stats/manifolds/design.js';
import type { Manifold } from '../../../../stats/manifolds/manifold.js';
import { fitGeodesic, type Loss } from './fit.js';
import type { Tuning } from './tuning.js';

export function nullResiduals(
  space: Manifold,
  points: Rows,
  { weights, covariates }: IntrinsicTest,
  loss: Loss,
  tuning: Tuning,
): { residuals: Rows; converged: boolean } {
  const fit = fitGeodesic(
    space,
    points,
    covariates.map((row) => row.slice(0, -weights.length)),
    // Tukey's weights would take a whole group for outliers.
    loss === 'tukey' ? 'huber' : loss,
    tuning,
  );
  return {
    residuals: fit.residuals.map((residual, row) => times(fit.weights[row], residual)),
    converged: fit.converged,
  };
}
