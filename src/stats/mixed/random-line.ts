// One subject's random intercept and slope, given their visits. The visits are taken one at a time,
// as by a Kalman filter, so the covariance may be singular, as it is without random slopes.

export interface RandomLine {
  level: number;
  slope: number;
  /** Of level, of level with slope, and of slope. */
  covariance: readonly [number, number, number];
  noise: number;
}

export interface LineBlup {
  level: number;
  /** The subject's departure from the mean slope. */
  rise: number;
  /** Of the two, given the visits. */
  covariance: [number, number, number];
  /** The marginal one, of the visits. */
  logLikelihood: number;
}

/** The best linear unbiased predictor (BLUP), which is the mean of the normal posterior. */
export function lineBlup(
  times: Float64Array,
  valueAt: (visit: number) => number,
  { level: meanLevel, slope, covariance, noise }: RandomLine,
): LineBlup {
  let [ofLevel, ofBoth, ofSlope] = covariance;
  let level = meanLevel;
  let rise = 0;
  let logLikelihood = 0;
  for (let visit = 0; visit < times.length; visit++) {
    const time = times[visit];
    const withLevel = ofLevel + ofBoth * time;
    const withSlope = ofBoth + ofSlope * time;
    const variance = withLevel + withSlope * time + noise;
    const error = valueAt(visit) - level - (slope + rise) * time;
    logLikelihood -= (Math.log(2 * Math.PI * variance) + error ** 2 / variance) / 2;
    level += (withLevel * error) / variance;
    rise += (withSlope * error) / variance;
    ofLevel -= withLevel ** 2 / variance;
    ofBoth -= (withLevel * withSlope) / variance;
    ofSlope -= withSlope ** 2 / variance;
  }
  return { level, rise, covariance: [ofLevel, ofBoth, ofSlope], logLikelihood };
}
