// An estimated curve, made ready for its regions and bands.
import { nodeShares } from '../../../../domain/tract.js';
import type { Components } from '../../../../math/linear/components.js';
import { multiply, multiplyVector } from '../../../../math/matrices.js';
import { quantile } from '../../../../math/vectors.js';
import type { CurveErrors } from '../../../../stats/functional/curve-errors.js';
import type { CurveEstimate } from '../../../../stats/resampling/curves/bands.js';
import { componentsOfTerms } from './error-components.js';
import type { RegionSettings } from './settings.js';
import { splineSmoother } from './spline-smoothing.js';

/** Every node has an estimate, and an error that is not 0. */
export interface CurveInput extends CurveEstimate {
  positions: Float64Array;
  nullCurve: Float64Array;
  /** Scans less coefficients, but fewer than the independent units. */
  residualDf: number;
  /** What `df` has been lowered for. */
  errors?: CurveErrors;
}

export interface Curve extends CurveInput, Components {
  shares: Float64Array;
  /** Satterthwaite's degrees of freedom at the median node. */
  errorDf: number;
  smoothingDf?: number;
}

/** The null curve is smoothed as the estimate is, so that the smoother's bias cannot reject it. */
export function prepareCurve(input: CurveInput, smoothing: RegionSettings['smoothing']): Curve {
  const shares = nodeShares(input.positions);
  const curve = { ...input, shares, errorDf: quantile(input.df, 0.5) };
  if (smoothing === 'none' || shares.length < 3)
    return { ...curve, ...componentsOfTerms(curve.influence, shares) };
  const { matrix, df } = splineSmoother(curve, curve.positions, shares, smoothing);
  const influence = multiply(matrix, curve.influence);
  return {
    ...curve,
    ...componentsOfTerms(influence, shares),
    effect: multiplyVector(matrix, curve.effect),
    nullCurve: multiplyVector(matrix, curve.nullCurve),
    influence,
    smoothingDf: df,
  };
}
