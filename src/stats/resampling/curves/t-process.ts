// The largest value of a curve of t statistics, from that of the same curve with known variances.
import { risingRoot } from '../../../math/optimise/rising-root.js';
import {
  logUpperNormal,
  logUpperT,
  tFromZ,
  zFromLogUpper,
} from '../../../math/probability/distributions.js';

/**
 * The bound that no node's |t| passes, with probability 1 - alpha. A t curve crosses a level more often
 * than a Gaussian one crosses the level of the same tail, so matching tails would give too narrow a band.
 * Instead this matches the expected Euler characteristics (Worsley 1994), which share the curve's roughness.
 * @param gaussian The same bound, were the variances known.
 */
export function tProcessCritical(
  gaussian: number,
  alpha: number,
  df: number,
  nodes: number,
): number {
  if (df === Infinity) return gaussian;
  const crossings = Math.max(0, alpha - 2 * Math.exp(logUpperNormal(gaussian)));
  return roughnessCritical(crossings * Math.exp(gaussian ** 2 / 2), alpha, df, nodes);
}

/** What a step between two nodes adds to a curve's roughness: the angle between their errors, over π. */
export function stepRoughness(correlation: number): number {
  return Math.acos(Math.min(1, Math.abs(correlation))) / Math.PI;
}

/** The same bound from the roughness itself. It counts every crossing of the level, so it is conservative. */
export function roughnessCritical(
  roughness: number,
  alpha: number,
  df: number,
  nodes: number,
): number {
  const chance = (t: number): number =>
    2 * Math.exp(logUpperT(t, df)) + roughness * (1 + t ** 2 / df) ** ((1 - df) / 2);
  // Bonferroni's bound always holds, and is finite even where the formula's is not.
  const most = tFromZ(zFromLogUpper(Math.log(alpha / (2 * nodes))), df);
  if (chance(most) >= alpha) return most;
  return Math.exp(risingRoot((log) => Math.log(alpha / chance(Math.exp(log))), Math.log(most)));
}
