// Functional principal component analysis (FPCA) of noisy curves with any gaps, from their smoothed
// covariance surface (Yao, Müller and Wang 2005).
import { nodeShares } from '../../domain/tract.js';
import {
  type Components,
  componentsFor,
  principalComponents,
} from '../../math/linear/components.js';
import type { Rows } from '../../math/matrices.js';
import { smoothCovariance, sumPairs } from './covariance-surface.js';
import type { Curve, Interpolation } from './curves.js';

/** The eigenfunctions and the surface are at the grid's knots. */
export interface Fpca extends Components {
  /** As smoothed, so it may have negative eigenvalues. */
  surface: Rows;
}

/**
 * @param residuals Curves less their mean.
 * @param bandwidths The candidates for smoothing the surface.
 * @param varianceShare What the eigenfunctions must explain. By default, all are found.
 */
export function fpca(
  residuals: readonly Curve[],
  grid: Interpolation,
  bandwidths: readonly number[],
  varianceShare?: number,
): Fpca {
  const surface = smoothCovariance(sumPairs(residuals, grid), bandwidths);
  const components = principalComponents(surface, nodeShares(grid.knots), (variances) =>
    varianceShare === undefined ? variances.length : componentsFor(variances, varianceShare),
  );
  return { ...components, surface };
}
