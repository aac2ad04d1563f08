// Family-wise p-values from the maxima of resampled maps (Westfall and Young 1993).

/** Float32 kernels and float64 maps round differently. Values this close count as tied. */
export function tieMargin(value: number): number {
  return 2e-5 * Math.max(1, Math.abs(value));
}

/**
 * Prepares a kernel's maxima, of which the first is the unshuffled one, for exact comparison with
 * the reported map. Whatever ties with that first one in the kernel reaches the reported maximum.
 */
export function settleTies(maxima: Float64Array, reportedMaximum: number): Float64Array {
  return maxima.map((maximum) => {
    const raised = maximum + tieMargin(maximum);
    return raised >= maxima[0] ? Math.max(raised, reportedMaximum) : raised;
  });
}

export class MaximumNull {
  private readonly ascending: Float64Array;

  constructor(readonly maxima: Float64Array) {
    this.ascending = maxima.toSorted();
  }

  /** The share of maxima at or above `score`. NaN gives 1. */
  p(score: number): number {
    const { ascending } = this;
    let below = 0;
    let above = ascending.length;
    while (below < above) {
      const middle = (below + above) >> 1;
      if (ascending[middle] < score) below = middle + 1;
      else above = middle;
    }
    return (ascending.length - below) / ascending.length;
  }

  /** A score has p at most `alpha` exactly when it is greater than this. */
  threshold(alpha: number): number {
    const { length } = this.ascending;
    // Found by the division that `p` makes: alpha × length may round the other way.
    let allowed = Math.ceil(alpha * length) + 1;
    while (allowed / length > alpha) allowed--;
    return this.ascending[length - 1 - allowed];
  }
}

/** The maxima of several maps that were resampled alike, taken as one family. */
export function pooledMaxima(maps: readonly Float64Array[]): Float64Array {
  return maps.reduce((pooled, maxima) =>
    pooled.map((maximum, shuffle) => Math.max(maximum, maxima[shuffle])),
  );
}
