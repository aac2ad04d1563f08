// The test of one curve against its null curve, and the intervals of its components.
import { tFromZ, zFromT } from '../../../../math/probability/distributions.js';
import { type Calibrated, calibrate } from './calibration.js';
import type { Curve } from './curve.js';
import { type RegionTest, testEllipsoid } from './ellipsoids.js';
import { coefficientsOf } from './error-components.js';
import { rectangleLimits, rectanglesOf, testRectangle } from './rectangles.js';
import { ELLIPSOIDS, isEllipsoid, type RegionSettings } from './settings.js';

export interface Region extends RegionTest, Calibrated {
  /** Of the estimate less the null curve, on each component that is tested. */
  coefficients: Float64Array;
}

export function testCurve(curve: Curve, settings: RegionSettings): Region {
  const calibrated = calibrate(curve, settings);
  const { variances, df } = calibrated;
  const coefficients = coefficientsOf(
    curve.effect.map((value, node) => value - curve.nullCurve[node]),
    curve.functions.slice(0, df.length),
    curve.shares,
  );
  const scores = coefficients.map((coefficient, at) => {
    const score = coefficient / Math.sqrt(variances[at]);
    return df[at] === Infinity ? score : zFromT(score, df[at]);
  });
  const { region, variancePower } = settings;
  const test = isEllipsoid(region)
    ? testEllipsoid(ELLIPSOIDS[region], variances, scores)
    : testRectangle(rectanglesOf(region, variances, variancePower), scores);
  return { ...calibrated, ...test, coefficients };
}

/** Half-widths of intervals that hold all components at once. An ellipsoid has none, and borrows those of `rectangle`. */
export function componentMargins(
  { variances, df }: Region,
  { region, variancePower, alpha }: RegionSettings,
): Float64Array {
  const rectangles = rectanglesOf(
    isEllipsoid(region) ? 'rectangle' : region,
    variances,
    variancePower,
  );
  return rectangleLimits(rectangles, alpha).map(
    (limit, at) => tFromZ(limit, df[at]) * Math.sqrt(variances[at]),
  );
}
