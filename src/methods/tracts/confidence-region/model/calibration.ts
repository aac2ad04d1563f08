// How many components to trust, and how far, given that their covariance is estimated.
import { componentsFor } from '../../../../math/linear/components.js';
import type { Curve } from './curve.js';
import { heldOutVariances } from './held-out-variances.js';
import type { Calibration, RegionSettings } from './settings.js';

/** With fewer degrees of freedom than this, in all or for each component, normal scores reject too often. */
const LARGE_SAMPLE = { df: 60, dfAComponent: 3 };
/** Components beyond the first df / 2 are too unsteady even for cross-validation. */
const LEAST_DF_A_COMPONENT = 2;
/** Keeps whole degrees of freedom whole, despite rounding. */
const SLACK = 1e-6;

/** The arrays have an entry for each component that is tested. */
export interface Calibrated {
  calibration: Calibration;
  variances: Float64Array;
  /** Infinite for normal scores. */
  df: Float64Array;
  /** Whether the sample is too small for this calibration to be trusted. */
  isUnsafe: boolean;
}

/** A harmonic mean, so that a component which lies on sparse nodes has their few degrees of freedom. */
function componentDf({ functions, shares, df }: Curve, count: number): Float64Array {
  return Float64Array.from(
    functions.slice(0, count),
    (eigenfunction) =>
      1 /
      eigenfunction.reduce((all, value, node) => all + (shares[node] * value ** 2) / df[node], 0),
  );
}

export function calibrate(curve: Curve, settings: RegionSettings): Calibrated {
  const { errorDf, residualDf } = curve;
  const variances = curve.variances.slice(
    0,
    settings.components ?? componentsFor(curve.variances, settings.varianceShare),
  );
  const df = componentDf(curve, variances.length);
  const isCrowded = variances.length * LARGE_SAMPLE.dfAComponent > errorDf + SLACK;
  const isSmall = isCrowded || df.some((componentDf) => componentDf + SLACK < LARGE_SAMPLE.df);
  const automatic = isSmall ? 'small-sample' : 'normal';
  const calibration = settings.calibration === 'auto' ? automatic : settings.calibration;
  if (calibration === 'normal')
    return { calibration, variances, df: df.fill(Infinity), isUnsafe: isSmall };
  if (calibration === 't') {
    const isUnsafe = isCrowded || (isSmall && errorDf < 0.9 * residualDf);
    return { calibration, variances, df: df.fill(residualDf), isUnsafe };
  }
  const kept = df.slice(0, Math.max(1, Math.floor(errorDf / LEAST_DF_A_COMPONENT + SLACK)));
  const heldOut = heldOutVariances(curve, kept.length);
  // An estimate that follows its residuals leans along their components, as new data would not.
  const safe = curve.errors?.followsResiduals
    ? heldOut.map((variance, at) => Math.max(variance, variances[at]))
    : heldOut;
  return { calibration, variances: safe, df: kept, isUnsafe: false };
}
