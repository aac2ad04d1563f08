import type { SignalLink } from '../../../../../compute/signal/signal-model.js';

/** Something that is reported for each voxel. */
export interface Quantity {
  key: string;
  description: string;
  /** How many numbers it has; by default 1. */
  components?: number;
  /** Whether it is smooth enough in the parameters to have a standard error. */
  hasError?: boolean;
}

/** Writes a start for the parameters, given those of the pilot fit. */
export type Start = (pilot: Float64Array, start: Float64Array) => void;

/**
 * How the signal depends on the acquisition. Its parameters are relative to the voxel's greatest
 * signal and to the largest b or time, so that all are near 1.
 */
export interface Link extends SignalLink {
  /** The blocks of parameters that cannot physically be negative. */
  squares: number[][];
  /** A log-linear design. If the link has one term and is `exp`, it is the link's own. */
  pilot: number[][];
  /** Every start is tried, and the best fit kept. */
  starts: Start[];
  /** What the Cramér-von Mises tests look along: one row a measurement. */
  covariates: number[][];
  quantities: Quantity[];
  /** Puts interchangeable terms in their stated order. */
  relabel?(parameters: Float64Array): void;
  /** Writes the components of all quantities in turn. False if a diffusivity or rate is negative. */
  describe(parameters: Float64Array, scale: number, values: Float64Array): boolean;
}

export const S0: Quantity = { key: 's0', description: 'signal without weighting', hasError: true };

/** Where each quantity's components start among the values that `describe` writes, and their total. */
export function layOut(quantities: readonly Quantity[]): { offsets: number[]; length: number } {
  let length = 0;
  const offsets = quantities.map(({ components = 1 }) => (length += components) - components);
  return { offsets, length };
}

/** One decaying exponential, whose parameters are the log of S0 and then its rates. */
export function decayLink(design: number[][]): Omit<Link, 'quantities' | 'describe'> {
  return {
    curve: 'exp',
    terms: [{ factor: 1, design }],
    magnitude: false,
    pilot: design,
    covariates: design,
    squares: [design[0].slice(1).map((_, rate) => rate + 1)],
    starts: [(pilot, start) => start.set(pilot)],
  };
}
