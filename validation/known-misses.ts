// The one list of error rates and coverages that are known to be outside their bounds.

export interface KnownMiss {
  /** As `npm run validate` names it. */
  study: string;
  /** As the study names it to `checkedRate` or `checkedCoverage`. */
  cell: string;
  /** The figure in the study's table. */
  recorded: number;
  /** Why it misses, and what the user is told. */
  reason: string;
}

export const KNOWN_MISSES: readonly KnownMiss[] = [];
