// Error rates, with their Monte Carlo error.
import type { Records } from '../src/analysis/method.js';
import { meanWithError } from './replicates.js';

export function standardError(rate: number, replicates: number): number {
  return Math.sqrt((rate * (1 - rate)) / replicates);
}

/** A rate in bold is over three standard errors from `nominal`. */
export function markedRate(rate: number, replicates: number, nominal = 0.05): string {
  const text = rate.toFixed(3);
  return Math.abs(rate - nominal) > 3 * standardError(nominal, replicates) ? `**${text}**` : text;
}

export function shareAtMost(values: ArrayLike<number>, limit: number): number {
  let count = 0;
  for (let index = 0; index < values.length; index++) count += Number(values[index] <= limit);
  return count / values.length;
}

export const pOf = (records: Records | undefined, at = 0, key = 'p'): number =>
  Number(records![at][key]);

export const rejections = (p: Float64Array, alpha = 0.05): Float64Array =>
  p.map((value) => Number(value <= alpha));

/** The share of p-values that reject, with its Monte Carlo error. */
export const rejected = (p: Float64Array, alpha = 0.05): string =>
  meanWithError(rejections(p, alpha));
