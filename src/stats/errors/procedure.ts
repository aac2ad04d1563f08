export type ErrorsOption = 'auto' | 'exchangeable' | 'robust';

/** What was taken for one test, and why. */
export interface ErrorsChoice {
  /**
   * `exchangeable`: the planned shuffles. `weighted`: those, with each row scaled to one variance.
   * `robust`: the larger p of two kinds of shuffle.
   */
  procedure: 'exchangeable' | 'weighted' | 'robust';
  /** What was amiss, as a clause. Absent if nothing was. */
  reason?: string;
  /** Set if some locations were left out, as the procedure does not hold there. */
  untested?: { locations: number; reason: string };
}

const ACTIONS: Record<ErrorsChoice['procedure'], string> = {
  exchangeable: 'uncorrected and FDR p-values were resampled',
  weighted: 'each observation was scaled by its fitted standard deviation',
  robust: 'each resampled p-value is the larger of those from permutations and from sign flips',
};

/** Undefined if nothing was amiss. It has no capital or full stop. */
export function describeErrors(choice: ErrorsChoice | undefined): string | undefined {
  return choice?.reason && `${choice.reason}, so ${ACTIONS[choice.procedure]}`;
}
