// What a run says of the curves whose errors were allowed for.
import { counted, shortNumber } from '../../../../common/wording.js';
import type { CurveErrors } from '../../../../stats/functional/curve-errors.js';

export interface ErrorsRow {
  tract: string;
  metric: string;
  contrast: string;
  procedure: 'robust';
  reason: string;
  df: number;
}

const MOST_DESCRIBED = 3;

/** Empty if nothing was amiss. */
export function errorsRows(
  { tract, metric, contrast }: Pick<ErrorsRow, 'tract' | 'metric' | 'contrast'>,
  errors: CurveErrors | undefined,
): ErrorsRow[] {
  if (!errors) return [];
  return [{ tract, metric, contrast, procedure: 'robust', reason: errors.reason, df: errors.df }];
}

export function describeErrorsRows(rows: readonly ErrorsRow[]): string[] {
  const sentences = rows
    .slice(0, MOST_DESCRIBED)
    .map(
      ({ tract, metric, contrast, reason, df }) =>
        `For ${contrast} in ${tract} ${metric}, ${reason}, so a robust procedure was used, with ${shortNumber(df)} degrees of freedom.`,
    );
  const others = rows.length - sentences.length;
  if (others > 0)
    sentences.push(
      `The errors of ${counted(others, 'more curve')} were allowed for too: see summary.json.`,
    );
  return sentences;
}

/** For a report's methods. @param results Of the run's summary. */
export function errorsMethods({ errors }: { errors?: unknown }): string | false {
  return (
    Array.isArray(errors) &&
    `For ${counted(errors.length, 'curve')} that rested on a few or more variable subjects, the degrees of freedom followed the subjects' fitted variances (Satterthwaite 1946), and bands used the bound of a t process (Worsley 1994).`
  );
}
