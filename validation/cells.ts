// Checked figures, in the other forms that the tables print.
import { mean } from '../src/math/vectors.js';
import { rejections } from './rates.js';
import { meanWithError } from './replicates.js';
import { checkedCoverage, checkedRate, type Measurement } from './verdict.js';

/** The bounds of a cell with a known fault, where too few studies are run to tell it from chance. */
export const AIMS = { rate: 0.08, coverage: 0.91 };

interface Outcomes extends Omit<Measurement, 'rate' | 'replicates'> {
  /** Each study's 0 or 1, or its share of locations. */
  outcomes: Float64Array;
  /** By default, one for each outcome. */
  replicates?: number;
  digits?: number;
}

function measurementOf({ outcomes, ...rest }: Outcomes): Measurement {
  return { ...rest, rate: mean(outcomes), replicates: rest.replicates ?? outcomes.length };
}

/** Never in bold. */
export function checkedPlainRate(measurement: Measurement, digits = 3): string {
  checkedRate(measurement);
  return measurement.rate.toFixed(digits);
}

/** With its Monte Carlo error in brackets. */
export function checkedMeanRate(measured: Outcomes): string {
  checkedRate(measurementOf(measured));
  return meanWithError(measured.outcomes, measured.digits);
}

/** With its Monte Carlo error in brackets. */
export function checkedMeanCoverage(measured: Outcomes): string {
  checkedCoverage(measurementOf(measured));
  return meanWithError(measured.outcomes, measured.digits);
}

/** The share of p-values that reject at 0.05, with its Monte Carlo error. */
export function checkedRejections(cell: string, p: Float64Array): string {
  return checkedMeanRate({ cell, outcomes: rejections(p) });
}
