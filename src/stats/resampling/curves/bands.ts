// Simultaneous confidence bands from Gaussian multipliers (Degras 2011; Zhu, Li and Kong 2012).
import type { Device } from '../../../compute/device.js';
import type { Multipliers } from '../../../compute/multiplier-model.js';
import type { Rows } from '../../../math/matrices.js';
import { dot, quantile } from '../../../math/vectors.js';
import { roughnessCritical, stepRoughness, tProcessCritical } from './t-process.js';

export interface CurveEstimate {
  effect: Float64Array;
  /** [node][unit]: independent terms whose sum is the estimate's error. */
  influence: Rows;
  /** The degrees of freedom of each node's standard error; infinite if it is known. */
  df: Float64Array;
  /** So few units carry the errors that draws from their covariance understate the curve's roughness. */
  hasFewUnits?: boolean;
}

export interface Band {
  lower: Float64Array;
  upper: Float64Array;
}

export function standardErrors({ influence }: CurveEstimate): Float64Array {
  return Float64Array.from(influence, (terms) => Math.sqrt(dot(terms, terms)));
}

/** From neighbours' correlations, which few units estimate with little bias (Taylor and Worsley 2007). */
function roughnessOf(influence: Rows): number {
  const varying = influence.filter((terms) => dot(terms, terms) > 0);
  return varying.slice(1).reduce((total, terms, before) => {
    const previous = varying[before];
    const lengths = Math.sqrt(dot(terms, terms) * dot(previous, previous));
    return total + stepRoughness(dot(terms, previous) / lengths);
  }, 0);
}

/**
 * Holds the whole curve with probability 1 - alpha. Its width follows the standard error, and allows
 * for that being estimated.
 * @param draws From `normalDraws`.
 */
export async function simultaneousBand(
  estimate: CurveEstimate,
  alpha: number,
  draws: Multipliers,
  device: Device,
): Promise<Band> {
  const { effect, influence, df } = estimate;
  const se = standardErrors(estimate);
  const scaled = new Float64Array(draws.units);
  const unused = new Float64Array(se.length);
  const loadings = (node: number): Float64Array => {
    const terms = influence[node];
    for (let unit = 0; unit < scaled.length; unit++) scaled[unit] = terms[unit] / se[node] || 0;
    return scaled;
  };
  const { maxima } = await device.multiplierStatistics(
    {
      size: se.length,
      responses: 1,
      tested: 1,
      fitted: 0,
      loadings,
      weights: unused,
      bars: unused,
    },
    draws,
  );
  const critical = Math.sqrt(quantile(maxima, 1 - alpha));
  const roughness = estimate.hasFewUnits ? roughnessOf(influence) : undefined;
  const boundFor = (degrees: number): number => {
    const drawn = tProcessCritical(critical, alpha, degrees, se.length);
    if (roughness === undefined) return drawn;
    return Math.max(drawn, roughnessCritical(roughness, alpha, degrees, se.length));
  };
  const widened = new Map(
    [...new Set(df)].map((degrees) => [degrees, degrees > 0 ? boundFor(degrees) : NaN]),
  );
  const edge = (side: number): Float64Array =>
    effect.map((value, node) => value + side * widened.get(df[node])! * se[node]);
  return { lower: edge(-1), upper: edge(1) };
}
